// The positions in $keys that already have a node, and the internal ids of those nodes.
UNWIND range(0, size($keys) - 1) AS position
MATCH (node:Resource {uri: $keys[position]})
USING INDEX SEEK node:Resource(uri)
RETURN collect(position) AS positions, collect(id(node)) AS ids
