// Moves the values of one property of entities to another. The caller rolls back if any was overwritten.
MATCH (node:Resource)
WHERE node.<<old>> IS NOT NULL
WITH node, node.<<new>> AS overwritten
SET node.<<new>> = node.<<old>>
REMOVE node.<<old>>
RETURN count(overwritten) AS overwritten
