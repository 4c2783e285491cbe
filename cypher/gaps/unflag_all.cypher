// Takes the flags of added properties and labels off up to $limit nodes. `remove` first undoes each addition.
MATCH (node)
WHERE node.kb_amended_proposals IS NOT NULL OR node.kb_amended_keys IS NOT NULL
WITH node LIMIT $limit
REMOVE node.kb_amended_proposals, node.kb_amended_keys
RETURN count(*) AS done
