// The values on the nodes with these internal ids, for each property in $keys, or for all if it is null.
// `spellings` holds [internal id, exact literals] wherever a value alone does not give its literals back.
// $hidden is the key that holds the name of a Resource.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
UNWIND keys(node) AS key
WITH node_id, node, key
WHERE key <> $hidden AND NOT key STARTS WITH 'kb_' AND ($keys IS NULL OR key IN $keys)
WITH node_id, key, node[key] AS value, node['kb_exact__' + key] AS exact
WHERE value IS NOT NULL
RETURN key, collect(node_id) AS ids, collect(value) AS values,
       collect(CASE WHEN exact IS NOT NULL THEN [node_id, exact] END) AS spellings
