// The latest $top runs, newest first: of any status, or of those in $statuses.
MATCH (run:KbRun)
WHERE $statuses IS NULL OR run.status IN $statuses
RETURN properties(run) AS run
ORDER BY coalesce(run.requested_at, run.started_at) DESC, run.id
LIMIT $top
