// Two-step paths from the subject to the object of each fact of the head types. With the head, a cycle of 3.
// Parameters as in paths_1.cypher. Each atom has a MATCH of its own, since one MATCH never uses a
// relationship twice, and a rule may.
MATCH (a)-[head:<<heads>>]->(b)
WHERE ($include_accepted OR head.kb_amended IS NULL) AND NOT ($distinct AND a = b)
  AND NOT (id(a) IN $left_out OR id(b) IN $left_out)
WITH DISTINCT $step_of[type(head)] AS head, a, b
CALL {
  WITH a, b
  // The walk starts at the end with fewer relationships.
  WITH a, b, COUNT { (a)--() } <= COUNT { (b)--() } AS from_subject
  WITH from_subject, CASE WHEN from_subject THEN a ELSE b END AS near, CASE WHEN from_subject THEN b ELSE a END AS far
  MATCH (near)-[r]-(z)
  WHERE $step_of[type(r)] IS NOT NULL AND NOT ($distinct AND z IN [near, far]) AND NOT id(z) IN $left_out
  WITH from_subject, near, far, r, z
  MATCH (z)-[s]-(far)
  WHERE $include_accepted OR (r.kb_amended IS NULL AND s.kb_amended IS NULL)
  UNWIND [CASE WHEN startNode(r) = near THEN 0 END, CASE WHEN endNode(r) = near THEN 1 END] AS r_inverse
  UNWIND [CASE WHEN startNode(s) = z THEN 0 END, CASE WHEN endNode(s) = z THEN 1 END] AS s_inverse
  WITH z, CASE WHEN from_subject
    THEN [$step_of[type(r)] + r_inverse, $step_of[type(s)] + s_inverse]
    ELSE [$step_of[type(s)] + 1 - s_inverse, $step_of[type(r)] + 1 - r_inverse] END AS steps
  WHERE none(step IN steps WHERE step IS NULL)
  RETURN steps, count(DISTINCT z) AS matches
}
RETURN head, steps, count(*) AS pairs, sum(matches) AS tuples
