// Records a run that starts now, in the process that asked for it. $owner stands for that process.
// A retried transaction may have been committed already, hence the MERGE.
MERGE (run:KbRun {id: $id})
SET run.name = $name, run.status = 'running', run.progress = 0.0, run.attempts = 1, run.owner = $owner,
    run.started_at = datetime(), run.heartbeat_at = datetime()
