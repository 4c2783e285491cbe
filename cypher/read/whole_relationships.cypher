// The relationships that leave the nodes with these internal ids, each as [id, start, type, end, keys, values].
// The values are as in whole_nodes.cypher.
UNWIND $ids AS start_id
MATCH (start)-[link]->(other) WHERE id(start) = start_id
WITH start_id, link, other, keys(link) AS keys
RETURN collect([id(link), start_id, type(link), id(other), keys, [value IN [key IN keys | link[key]] | CASE
  WHEN value IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
    THEN {type: valueType(value), text: toString(value)}
  WHEN NOT value IS :: LIST<ANY> THEN value
  WHEN size(value) > 0 AND value[0] IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
    THEN {type: valueType(value[0]), text: [item IN value | toString(item)]}
  ELSE value
END]]) AS relationships
