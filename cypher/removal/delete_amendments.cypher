// Deletes up to $most accepted amendments.
MATCH ()-[link]->()
WHERE link.kb_amended = true
WITH link LIMIT $most
DELETE link
RETURN count(*) AS done
