// The properties that hold a vector, or a list of over $numbers numbers, on each of these nodes that has them.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
UNWIND keys(node) AS key
WITH key, node[key] AS stored
WITH key, count(*) AS nodes, min(CASE
  WHEN stored IS :: LIST<ANY> THEN size(stored) > $numbers AND stored[0] IS :: INTEGER | FLOAT
  ELSE valueType(stored) STARTS WITH 'VECTOR'
END) AS is_vector
WHERE is_vector AND nodes >= $min_nodes
RETURN collect(key) AS keys
