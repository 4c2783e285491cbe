// The nodes in a range of internal ids, each as [id, labels, keys, values]. Unless $labels is null, only those that
// have one of them, where '' stands for having none.
// A date, time or duration comes as {type, text}, since the driver cannot hold every year, zone and offset.
UNWIND range($first, $last) AS node_id
MATCH (node) WHERE id(node) = node_id
WITH node_id, node, labels(node) AS labels, keys(node) AS keys
WHERE $labels IS NULL OR any(label IN labels WHERE label IN $labels) OR (labels = [] AND '' IN $labels)
RETURN collect([node_id, labels, keys, [value IN [key IN keys | node[key]] | CASE
  WHEN value IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
    THEN {type: valueType(value), text: toString(value)}
  WHEN NOT value IS :: LIST<ANY> THEN value
  WHEN size(value) > 0 AND value[0] IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION
    THEN {type: valueType(value[0]), text: [item IN value | toString(item)]}
  ELSE value
END]]) AS nodes
