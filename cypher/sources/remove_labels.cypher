// $labels holds [internal id, label, uri of the class]. A label stays while a relationship of one of $types backs it.
UNWIND $labels AS entry
MATCH (node) WHERE id(node) = entry[0]
  AND NOT EXISTS { (node)-[link]->(class) WHERE type(link) IN $types AND class.uri = entry[2] }
REMOVE node:$(entry[1])
