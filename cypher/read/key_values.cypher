// One property of the first nodes of a label. It is false where it is missing, or could be no key.
MATCH (node:<<label>>)
WHERE NOT (node:Resource AND node.uri IS NOT NULL)
WITH node LIMIT $limit
WITH node[$key] AS value
RETURN collect(CASE
  WHEN value IS :: INTEGER NOT NULL THEN value
  WHEN value IS :: STRING NOT NULL THEN CASE WHEN size(value) <= $length THEN value ELSE false END
  ELSE false
END) AS values
