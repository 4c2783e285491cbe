// How many nodes are no Resource, by their labels.
MATCH (node)
WHERE NOT node:Resource
RETURN labels(node) AS labels, count(*) AS nodes
