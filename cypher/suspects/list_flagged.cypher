// The proposal of every flagged relationship, and when the flag was set.
MATCH ()-[link]->()
WHERE link.kb_suspect IS NOT NULL
RETURN DISTINCT link.kb_suspect AS id, link.kb_suspect_at AS time
