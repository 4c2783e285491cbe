// The runs that someone asked for and that stored results, oldest first. Of those with equal settings, the latest.
MATCH (run:KbRun)
WHERE run.name <> 'sync' AND run.settings IS NOT NULL
  AND (run.status = 'done' OR (run.status = 'failed' AND run.found <> '{}'))
WITH run.name AS name, run.settings AS settings, max(run.started_at) AS started, max(run.finished_at) AS finished
RETURN name, settings, started.epochMillis AS started, finished.epochMillis AS finished
ORDER BY finished
