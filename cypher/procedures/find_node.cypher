// The node of one entity.
MATCH (node:<<label>> {<<key>>: $value})
RETURN node
LIMIT 1
