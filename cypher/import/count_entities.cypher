// Answered from the count store.
MATCH (node:Resource)
RETURN count(node) AS entities
