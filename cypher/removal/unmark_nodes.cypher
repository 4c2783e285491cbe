// Takes kb_file off up to $limit imported nodes. kb_uri and kb_exact__* are the user's data, and stay.
MATCH (node:Resource)
WHERE node.kb_file IS NOT NULL
WITH node LIMIT $limit
REMOVE node.kb_file
RETURN count(*) AS done
