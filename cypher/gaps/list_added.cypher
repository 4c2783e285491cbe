// The proposal of every property and label that accepting a gap added. Its time is that of its decision.
MATCH (node)
WHERE node.kb_amended_proposals IS NOT NULL
UNWIND node.kb_amended_proposals AS id
RETURN DISTINCT id, null AS time
