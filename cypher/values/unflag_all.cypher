// Takes the flags of wrong values off up to $limit nodes.
MATCH (node)
WHERE node.kb_suspect_proposals IS NOT NULL OR node.kb_suspect_keys IS NOT NULL
WITH node LIMIT $limit
REMOVE node.kb_suspect_proposals, node.kb_suspect_keys
RETURN count(*) AS done
