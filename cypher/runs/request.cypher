// Queues a run for the sync service. $options are top-level properties, with the API's keyword names.
MERGE (run:KbRun {id: $id})
ON CREATE SET run += $options, run.name = $name, run.status = 'queued', run.progress = 0.0,
              run.requested_at = datetime(), run.requested_by = $by
RETURN properties(run) AS run
