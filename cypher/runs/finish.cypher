// Records the end of a run, with $status done, failed or cancelled.
MATCH (run:KbRun {id: $id})
WHERE run.status = 'running'
SET run.status = $status, run.error = $error, run.finished_at = datetime(),
    run.progress = CASE WHEN $status = 'done' THEN 1.0 ELSE run.progress END
