// Deletes those of the nodes with these internal ids that no longer take part in any statement.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
WITH node
WHERE labels(node) = ['Resource'] AND NOT EXISTS { (node)--() }
  AND all(key IN keys(node) WHERE key = 'uri' OR key STARTS WITH 'kb_')
DELETE node
