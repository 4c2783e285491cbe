// Changes with every import, and with every run that stores results.
RETURN COLLECT { MATCH (meta:KbMeta) RETURN meta.revision }
       + COLLECT {
         MATCH (run:KbRun)
         WHERE run.status = 'done' OR (run.status = 'failed' AND run.found <> '{}')
         RETURN max(run.finished_at.epochMillis)
       } AS version
