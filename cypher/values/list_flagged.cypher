// The proposal of every flagged value. Its time is that of its decision.
MATCH (node)
WHERE node.kb_suspect_proposals IS NOT NULL
UNWIND node.kb_suspect_proposals AS id
RETURN DISTINCT id, null AS time
