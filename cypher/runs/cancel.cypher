// Asks the run $id to stop. One that has not started is cancelled at once; one that has ended stays as it is.
MATCH (run:KbRun {id: $id})
// Locks the node before its status is read.
SET run.id = run.id
WITH run, run.status AS before
SET run.cancel_requested = CASE WHEN before IN ['queued', 'running'] THEN true ELSE run.cancel_requested END,
    run.status = CASE WHEN before = 'queued' THEN 'cancelled' ELSE before END,
    run.finished_at = CASE WHEN before = 'queued' THEN datetime() ELSE run.finished_at END
RETURN properties(run) AS run
