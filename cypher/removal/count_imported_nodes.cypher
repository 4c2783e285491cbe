// How many of the user's nodes say which file they were imported from, or are marked with their name.
MATCH (node)
WHERE (node:Resource AND node.kb_file IS NOT NULL) OR node.kb_name IS NOT NULL
RETURN count(node) AS marked_nodes
