// The entities that each imported file was the first to describe.
MATCH (node:Resource)
WHERE node.kb_file IS NOT NULL AND node.uri IS NOT NULL
RETURN toString(node.kb_file) AS file, collect(toString(coalesce(node.kb_uri, node.uri))) AS names
ORDER BY file
