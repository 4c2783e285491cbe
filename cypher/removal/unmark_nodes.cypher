// Takes kb_file and kb_name off up to $limit nodes. kb_uri and kb_exact__* are the user's data, and stay.
MATCH (node)
WHERE (node:Resource AND node.kb_file IS NOT NULL) OR node.kb_name IS NOT NULL
WITH node LIMIT $limit
REMOVE node.kb_file, node.kb_name
RETURN count(*) AS done
