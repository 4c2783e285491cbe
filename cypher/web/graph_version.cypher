// Changes with every import, and with every run that ends well.
RETURN COLLECT { MATCH (meta:KbMeta) RETURN meta.revision }
       + COLLECT { MATCH (run:KbRun {status: 'done'}) RETURN max(run.finished_at.epochMillis) } AS version
