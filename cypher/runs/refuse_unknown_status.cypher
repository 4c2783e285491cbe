// Fails the requests whose status is none of $statuses. They would wait for ever.
MATCH (run:KbRun)
WHERE NOT run.status IN $statuses
SET run.error = "A requested run's status must be 'queued', not '" + coalesce(toStringOrNull(run.status), '[…]') + "'."
SET run.status = 'failed', run.finished_at = datetime(),
    run.id = CASE WHEN run.id IS :: STRING NOT NULL THEN run.id ELSE 'run-' + right(randomUUID(), 10) END
