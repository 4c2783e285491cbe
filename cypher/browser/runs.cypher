// Runs
// What has run, and what is running or waiting.
MATCH (run:KbRun)
RETURN run.id AS id, run.name AS job, run.status AS status, run.progress AS progress,
       run.started_at AS started, run.finished_at AS finished, run.error AS error
ORDER BY coalesce(run.started_at, run.requested_at) DESC
LIMIT 25
