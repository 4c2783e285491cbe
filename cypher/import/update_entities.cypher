// $changes holds [internal id, labels to add, properties to set]. A null value removes a property.
UNWIND $changes AS change
MATCH (node) WHERE id(node) = change[0]
SET node += change[2], node:$(change[1])
