// How many nodes of each label have each of the properties that $candidates lists for that label.
MATCH (node)
WHERE NOT (node:Resource AND node.uri IS NOT NULL)
UNWIND labels(node) AS label
UNWIND [key IN $candidates[label] WHERE node[key] IS NOT NULL] AS key
RETURN label, key, count(*) AS nodes
