// Queues a background run again, because its service stops or has lost the database.
// $spent is 1 if that counts as one of the run's attempts, and otherwise 0.
MATCH (run:KbRun {id: $id})
// Locks the node before its owner is read.
SET run.id = run.id
WITH run
WHERE run.owner = $owner AND run.status = 'running'
SET run.status = 'queued', run.attempts = run.attempts - 1 + $spent, run.progress = 0.0,
    run.owner = null, run.heartbeat_at = null, run.stage = null, run.seconds_left = null
