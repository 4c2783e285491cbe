// Gives the oldest queued run to $owner. Anyone may have written the request, so no property is relied on.
MATCH (run:KbRun {status: 'queued'})
WITH run
ORDER BY run.requested_at, run.id
LIMIT 1
// Locks the node before its status is read again.
SET run.status = run.status
WITH run
WHERE run.status = 'queued'
SET run.id = CASE WHEN run.id IS :: STRING NOT NULL THEN run.id ELSE $spare_id END,
    run.status = 'running', run.background = true, run.owner = $owner, run.progress = 0.0, run.error = null,
    run.attempts = coalesce(toIntegerOrNull(run.attempts), 0) + 1,
    run.started_at = datetime(), run.heartbeat_at = datetime()
RETURN properties(run) AS run
