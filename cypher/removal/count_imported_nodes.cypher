// How many of the user's nodes say which file they were imported from.
MATCH (node:Resource)
WHERE node.kb_file IS NOT NULL
RETURN count(node) AS marked_nodes
