// How many nodes have each set of labels, in the row whose key is null, and how many of those have each property.
MATCH (node:<<labels>>)
WHERE NOT (node:Resource AND node.uri IS NOT NULL)
WITH labels(node) AS labels, keys(node) AS keys
UNWIND [null] + keys AS key
RETURN labels, key, count(*) AS nodes
