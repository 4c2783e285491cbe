// The runs whose id starts with $id; one with exactly that id comes first.
MATCH (run:KbRun)
WHERE run.id STARTS WITH $id
RETURN properties(run) AS run
ORDER BY run.id
LIMIT 2
