// The labels and properties of the nodes that fixes are about. A null $keys asks for all properties.
MATCH (node:<<label>>)
WHERE node.<<key>> IN $values
RETURN node.<<key>> AS value, labels(node) AS labels,
       [key IN coalesce($keys, keys(node)) WHERE node[key] IS NOT NULL | [key, node[key]]] AS properties
