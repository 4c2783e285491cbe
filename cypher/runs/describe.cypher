// Stores a run's $settings, as JSON. Returns the seconds by stage of the latest run that did the same.
MATCH (run:KbRun {id: $id, owner: $owner})
SET run.settings = $settings
WITH run
MATCH (earlier:KbRun {name: run.name, settings: $settings, status: 'done'})
RETURN earlier.seconds AS seconds
ORDER BY earlier.finished_at DESC
LIMIT 1
