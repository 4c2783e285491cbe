// Marks nodes that have no key with their names, by which the statements of accepted proposals find them.
// $nodes are rows of find_described.cypher. A node that two of the names describe takes the first.
UNWIND $nodes AS found
MATCH (node) WHERE id(node) = found.id
WITH node, min(found.name) AS name
SET node.kb_name = name
