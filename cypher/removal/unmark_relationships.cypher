// $marks maps each of our properties to null, which removes it. Up to $most relationships lose them.
MATCH ()-[link]->()
WHERE any(key IN keys(link) WHERE key IN keys($marks))
WITH link LIMIT $most
SET link += $marks
RETURN count(*) AS done
