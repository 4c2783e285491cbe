// Keeps the latest $kept of the sync service's finished runs, since there is one for every change.
MATCH (run:KbRun {name: 'sync'})
WHERE run.finished_at IS NOT NULL
WITH run ORDER BY run.finished_at DESC SKIP $kept
DETACH DELETE run
