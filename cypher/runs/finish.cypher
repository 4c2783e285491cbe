// Records the end of a run, with $status done, failed or cancelled. No row comes back if it is no longer
// $owner's. $seconds and $found are JSON.
MATCH (run:KbRun {id: $id})
// Locks the node before its owner is read.
SET run.id = run.id
WITH run
// A run that is done keeps its owner, who may retry a commit that was never acknowledged.
WHERE run.owner = $owner AND (run.status <> 'done' OR $status = 'done')
SET run.status = $status, run.error = $error, run.finished_at = datetime(), run.seconds = $seconds,
    run.found = $found, run.heartbeat_at = null, run.seconds_left = null,
    run.owner = CASE WHEN $status = 'done' THEN $owner END,
    run.stage = CASE WHEN $status <> 'done' THEN run.stage END,
    run.progress = CASE WHEN $status = 'done' THEN 1.0 ELSE run.progress END
RETURN coalesce(run.cancel_requested = true, false) AS cancel_requested
