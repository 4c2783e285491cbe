// Deletes up to $limit accepted amendments.
MATCH ()-[link]->()
WHERE link.kb_amended = true
WITH link LIMIT $limit
DELETE link
RETURN count(*) AS done
