// The lists and vectors that one property holds on the nodes with these internal ids.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
WITH node_id, node[$key] AS stored
WHERE stored IS NOT NULL
RETURN collect(node_id) AS ids, collect(stored) AS values
