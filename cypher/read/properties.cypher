// The values on the nodes with these internal ids, for each property in $keys, or for all if it is null.
// `spellings` holds [internal id, exact literals] wherever a value alone does not give its literals back.
// $hidden is the key that holds the name of a Resource.
// Unless $limits is null, vectors and longer lists stay here, and `left_out` has the nodes that hold them.
// The properties in `$limits.vectors` are not even loaded. A text of over `$limits.text` characters is cut.
// Dates, times and durations come as {temporal: texts}, since the driver cannot hold every year, zone and offset.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
UNWIND keys(node) AS key
WITH node_id, node, key
WHERE key <> $hidden AND NOT key STARTS WITH 'kb_' AND ($keys IS NULL OR key IN $keys)
WITH node_id, node, key, CASE WHEN key IN $limits.vectors THEN null ELSE node[key] END AS stored
WHERE stored IS NOT NULL OR key IN $limits.vectors
WITH node_id, node, key, CASE
  WHEN stored IS NULL THEN null
  WHEN stored IS :: STRING THEN CASE
    WHEN $limits.text IS NULL THEN stored
    WHEN size(stored) > $limits.text THEN left(stored, $limits.start) + '… (' + toString(size(stored)) + ' characters)'
    ELSE stored
  END
  WHEN stored IS :: INTEGER | FLOAT | BOOLEAN THEN stored
  WHEN stored IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
    THEN {temporal: [toString(stored)]}
  WHEN stored IS :: LIST<ANY> THEN CASE
    WHEN size(stored) > $limits.items THEN null
    WHEN size(stored) > $limits.numbers AND stored[0] IS :: INTEGER | FLOAT | BOOLEAN THEN null
    WHEN size(stored) > 0
      AND stored[0] IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
      THEN {temporal: [item IN stored | toString(item)]}
    ELSE stored
  END
  WHEN $limits IS NOT NULL AND valueType(stored) STARTS WITH 'VECTOR' THEN null
  ELSE stored
END AS value
WITH node_id, key, value, CASE WHEN value IS NOT NULL THEN node['kb_exact__' + key] END AS exact
RETURN key, collect(CASE WHEN value IS NOT NULL THEN node_id END) AS ids, collect(value) AS values,
       collect(CASE WHEN exact IS NOT NULL THEN [node_id, exact] END) AS spellings,
       collect(CASE WHEN value IS NULL THEN node_id END) AS left_out
