// Ends or queues again those of $elements that are still as timed_out.cypher found them.
// A foreground run keeps its owner, so that it can go on if its process was only suspended.
MATCH (run:KbRun)
WHERE elementId(run) IN $elements
// Locks the node before it is read again.
SET run.status = run.status
WITH run
WHERE run.status = 'queued' AND run.cancel_requested = true
   OR run.status = 'running' AND coalesce(run.heartbeat_at < datetime() - duration({seconds: $seconds}), true)
WITH run, CASE
    WHEN run.cancel_requested = true THEN 'cancelled'
    WHEN run.background = true AND run.attempts < $max_attempts THEN 'queued'
    ELSE 'failed'
  END AS status
SET run.status = status, run.heartbeat_at = null, run.seconds_left = null,
    run.owner = CASE WHEN run.background IS NULL THEN run.owner END,
    run.stage = CASE WHEN status <> 'queued' THEN run.stage END,
    run.progress = CASE WHEN status = 'queued' THEN 0.0 ELSE run.progress END,
    run.finished_at = CASE WHEN status <> 'queued' THEN datetime() END,
    run.error = CASE
      WHEN status <> 'failed' THEN null
      WHEN run.background = true THEN $background_error
      ELSE $foreground_error
    END
RETURN properties(run) AS run
