// A row if $owner has stored the run's results, perhaps with a commit that was never acknowledged.
MATCH (run:KbRun {id: $id, owner: $owner, status: 'done'})
RETURN run.id AS id
