// The run of the sync service that is under way.
MATCH (run:KbRun {name: 'sync', status: 'running'})
RETURN run.id AS id
ORDER BY run.started_at DESC
LIMIT 1
