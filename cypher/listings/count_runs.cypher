// How many runs there have been.
MATCH (run:KbRun)
RETURN count(*) AS count
