// Adds labels and properties to the nodes with these internal ids.
UNWIND range(0, size($ids) - 1) AS position
MATCH (node) WHERE id(node) = $ids[position]
SET node += $properties[position], node:$($labels[position])
RETURN collect(id(node)) AS ids
