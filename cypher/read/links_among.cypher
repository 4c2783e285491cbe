// The relationships among a few nodes, given by their internal ids.
// `properties` holds [key, value]. Dates come as {moment: text}, since the driver cannot hold every year and zone.
MATCH (node) WHERE id(node) IN $ids
WITH collect(node) AS nodes
UNWIND nodes AS subject
UNWIND nodes AS object
MATCH (subject)-[link]->(object)
RETURN id(link) AS id, id(subject) AS start, type(link) AS type, id(object) AS end,
       [key IN keys(link) | [key, CASE
         WHEN link[key] IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN {moment: toString(link[key])}
         WHEN NOT link[key] IS :: LIST<ANY> THEN link[key]
         WHEN head(link[key]) IS :: DATE | LOCAL DATETIME | ZONED DATETIME
           THEN [item IN link[key] | {moment: toString(item)}]
         ELSE link[key]
       END]] AS properties
