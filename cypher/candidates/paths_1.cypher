// Single steps from the subject to the object of each fact of the head types. With the head, a cycle of 2.
// $step_of maps each mined relationship type to its forward step; step + 1 is the inverse.
// $left_out has the internal ids of nodes that are no entities.
MATCH (a)-[head:<<heads>>]->(b)
WHERE ($include_accepted OR head.kb_amended IS NULL) AND NOT ($distinct AND a = b)
  AND NOT (id(a) IN $left_out OR id(b) IN $left_out)
WITH DISTINCT $step_of[type(head)] AS head, a, b
MATCH (a)-[r]-(b)
WHERE $include_accepted OR r.kb_amended IS NULL
// A relationship from a node to itself is a step in both directions.
UNWIND [CASE WHEN startNode(r) = a THEN 0 END, CASE WHEN endNode(r) = a THEN 1 END] AS inverse
WITH DISTINCT head, a, b, $step_of[type(r)] + inverse AS step
WHERE step IS NOT NULL
RETURN head, [step] AS steps, count(*) AS pairs, count(*) AS tuples
