// Deletes up to $limit of the nodes that count_nodes.cypher calls ours.
MATCH (node:<<label>>)
WHERE all(other IN labels(node) WHERE other =~ 'Kb[A-Z].*')
  AND NOT EXISTS { (node)-[link]-() WHERE NOT type(link) STARTS WITH 'KB_' }
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS done
