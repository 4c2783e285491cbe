// The runs that someone asked for and that ended well, oldest first. Of those with equal settings, the latest.
MATCH (run:KbRun {status: 'done'})
WHERE run.name <> 'sync' AND run.settings IS NOT NULL
WITH run.name AS name, run.settings AS settings, max(run.started_at) AS started, max(run.finished_at) AS finished
RETURN name, settings, started.epochMillis AS started, finished.epochMillis AS finished
ORDER BY finished
