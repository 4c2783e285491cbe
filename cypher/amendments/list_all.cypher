// The proposal of every amendment, and when the amendment was written.
MATCH ()-[link]->()
WHERE link.kb_amended = true
RETURN DISTINCT link.kb_proposal AS id, link.kb_accepted_at AS time
