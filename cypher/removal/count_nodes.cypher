// The nodes that are labelled like ours. One with another label, or a relationship of the user's, is the user's.
MATCH (node)
UNWIND [label IN labels(node) WHERE label =~ 'Kb[A-Z].*'][..1] AS label
RETURN label, count(*) AS nodes,
  all(other IN labels(node) WHERE other =~ 'Kb[A-Z].*')
  AND NOT EXISTS { (node)-[link]-() WHERE NOT type(link) STARTS WITH 'KB_' } AS is_ours
ORDER BY label
