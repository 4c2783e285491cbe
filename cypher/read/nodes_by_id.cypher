// The nodes of $entities, each given as [name, internal id].
// `properties` holds [key, value]. Dates come as {moment: text}, since the driver cannot hold every year and zone.
UNWIND $entities AS entity
MATCH (node) WHERE id(node) = entity[1]
RETURN entity[0] AS name, id(node) AS id, labels(node) AS labels,
       [key IN keys(node) | [key, CASE
         WHEN node[key] IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN {moment: toString(node[key])}
         WHEN NOT node[key] IS :: LIST<ANY> THEN node[key]
         WHEN head(node[key]) IS :: DATE | LOCAL DATETIME | ZONED DATETIME
           THEN [item IN node[key] | {moment: toString(item)}]
         ELSE node[key]
       END]] AS properties
