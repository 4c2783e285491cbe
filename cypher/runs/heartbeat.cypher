// Says that the run is alive, and how far it is. No row comes back if it is no longer $owner's.
// This also revives a foreground run that recover.cypher took for dead, such as after a laptop's sleep.
MATCH (run:KbRun {id: $id})
// Locks the node before its owner is read.
SET run.id = run.id
WITH run
WHERE run.owner = $owner AND run.status <> 'done'
SET run.status = 'running', run.error = null, run.finished_at = null, run.heartbeat_at = datetime(),
    run.stage = $stage, run.progress = $progress, run.seconds_left = $seconds_left
RETURN coalesce(run.cancel_requested = true, false) AS cancel_requested
