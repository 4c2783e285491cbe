// The internal ids of the nodes that have a relationship of these types. Without $all, only of those with no uri.
MATCH (node)
WHERE ($all OR NOT (node:Resource AND node.uri IS NOT NULL)) AND EXISTS { (node)-[:<<types>>]-() }
RETURN collect(id(node)) AS ids
