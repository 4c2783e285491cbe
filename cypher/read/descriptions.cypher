// The properties of the nodes with these internal ids, as [key, value], cut down to what their names hold.
// A value that a name leaves out is the empty map. The properties in $vectors are not even loaded.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
RETURN collect([node_id, [key IN keys(node) | [key, CASE WHEN key IN $vectors THEN {} ELSE [stored IN [node[key]] | CASE
  WHEN stored IS :: STRING THEN CASE
    WHEN size(stored) > $limits.text THEN {starts: left(stored, $limits.start), size: size(stored)}
    ELSE stored
  END
  WHEN stored IS :: INTEGER | FLOAT | BOOLEAN THEN stored
  WHEN stored IS :: DATE | LOCAL TIME | ZONED TIME | LOCAL DATETIME | ZONED DATETIME | DURATION THEN toString(stored)
  WHEN stored IS :: POINT THEN {point: [stored.x, stored.y]}
  WHEN stored IS :: LIST<ANY> THEN CASE
    WHEN size(stored) <= $limits.items AND head(stored) IS :: STRING | INTEGER | FLOAT | BOOLEAN THEN stored
    ELSE {}
  END
  ELSE {}
END][0] END]]]) AS nodes
