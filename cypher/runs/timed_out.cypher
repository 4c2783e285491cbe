// The runs that nobody will end: running with no heartbeat for $seconds, or cancelled while queued.
MATCH (run:KbRun)
WHERE run.status = 'queued' AND run.cancel_requested = true
   OR run.status = 'running' AND coalesce(run.heartbeat_at < datetime() - duration({seconds: $seconds}), true)
RETURN elementId(run) AS element, run.id AS id
