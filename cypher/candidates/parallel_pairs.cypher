// Two different steps that both lead from the subject to the object of a fact of the head types.
// Parameters as in paths_1.cypher.
MATCH (a)-[head:<<heads>>]->(b)
WHERE ($include_accepted OR head.kb_amended IS NULL) AND NOT ($distinct AND a = b)
  AND NOT (id(a) IN $left_out OR id(b) IN $left_out)
WITH DISTINCT $step_of[type(head)] AS head, a, b
MATCH (a)-[r]-(b)
WHERE $include_accepted OR r.kb_amended IS NULL
UNWIND [CASE WHEN startNode(r) = a THEN 0 END, CASE WHEN endNode(r) = a THEN 1 END] AS inverse
WITH head, a, b, collect(DISTINCT $step_of[type(r)] + inverse) AS steps
UNWIND steps AS first
UNWIND [step IN steps WHERE step > first] AS second
RETURN head, [first, second] AS steps, count(*) AS pairs, count(*) AS tuples
