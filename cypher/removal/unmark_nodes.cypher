// As unmark_relationships.cypher, for imported nodes.
MATCH (node:Resource)
WHERE any(key IN keys(node) WHERE key IN keys($marks))
WITH node LIMIT $most
SET node += $marks
RETURN count(*) AS done
