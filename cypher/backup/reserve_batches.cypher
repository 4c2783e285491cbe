// Takes $count numbers for batches of decisions, and returns the last one before them.
MATCH (meta:KbMeta)
SET meta.decision_batches = coalesce(meta.decision_batches, 0) + $count
RETURN meta.decision_batches - $count AS before
