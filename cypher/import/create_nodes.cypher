// One node of a property graph for each map in $properties, with the labels at the same position of $labels.
// The plan does not depend on statistics, which an import changes all the time.
CYPHER replan=skip
UNWIND range(0, size($properties) - 1) AS position
CREATE (node)
SET node = $properties[position], node:$($labels[position])
RETURN collect(id(node)) AS ids
