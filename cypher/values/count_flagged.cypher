// How many flags values/unflag_all.cypher would take off.
MATCH (node)
WHERE node.kb_suspect_proposals IS NOT NULL
RETURN sum(size(node.kb_suspect_proposals)) AS flagged_values
