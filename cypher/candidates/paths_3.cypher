// Three-step paths from the subject to the object of each fact of the head types. With the head, a cycle of 4.
// Parameters as in paths_1.cypher, and one MATCH for each atom as in paths_2.cypher.
MATCH (a)-[head:<<heads>>]->(b)
WHERE ($include_accepted OR head.kb_amended IS NULL) AND NOT ($distinct AND a = b)
  AND NOT (id(a) IN $left_out OR id(b) IN $left_out)
WITH DISTINCT $step_of[type(head)] AS head, a, b
CALL {
  WITH a, b
  WITH a, b, COUNT { (a)--() } <= COUNT { (b)--() } AS from_subject
  WITH from_subject, CASE WHEN from_subject THEN a ELSE b END AS near, CASE WHEN from_subject THEN b ELSE a END AS far
  MATCH (near)-[r]-(z)
  WHERE $step_of[type(r)] IS NOT NULL AND NOT ($distinct AND z IN [near, far]) AND NOT id(z) IN $left_out
  // Both z and far are one step from w, and the one with fewer relationships looks for it.
  WITH from_subject, near, far, r, z, CASE WHEN COUNT { (z)--() } <= COUNT { (far)--() } THEN z ELSE far END AS seeker
  MATCH (seeker)--(w)
  WHERE NOT ($distinct AND w IN [near, z, far]) AND NOT id(w) IN $left_out
  WITH DISTINCT from_subject, near, far, r, z, w
  MATCH (z)-[s]-(w)
  WITH from_subject, near, far, r, z, s, w
  MATCH (w)-[t]-(far)
  WHERE $include_accepted OR (r.kb_amended IS NULL AND s.kb_amended IS NULL AND t.kb_amended IS NULL)
  UNWIND [CASE WHEN startNode(r) = near THEN 0 END, CASE WHEN endNode(r) = near THEN 1 END] AS r_inverse
  UNWIND [CASE WHEN startNode(s) = z THEN 0 END, CASE WHEN endNode(s) = z THEN 1 END] AS s_inverse
  UNWIND [CASE WHEN startNode(t) = w THEN 0 END, CASE WHEN endNode(t) = w THEN 1 END] AS t_inverse
  WITH z, w, CASE WHEN from_subject
    THEN [$step_of[type(r)] + r_inverse, $step_of[type(s)] + s_inverse, $step_of[type(t)] + t_inverse]
    ELSE [$step_of[type(t)] + 1 - t_inverse, $step_of[type(s)] + 1 - s_inverse, $step_of[type(r)] + 1 - r_inverse]
    END AS steps
  WHERE none(step IN steps WHERE step IS NULL)
  RETURN steps, count(DISTINCT [z, w]) AS matches
}
RETURN head, steps, count(*) AS pairs, sum(matches) AS tuples
