// The labels and property keys of the nodes with these internal ids.
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
RETURN collect([node_id, labels(node), keys(node)]) AS nodes
