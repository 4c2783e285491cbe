// What the nodes with these internal ids hold now, so that new literals can join it.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
RETURN collect([node_id, labels(node), properties(node)]) AS nodes
