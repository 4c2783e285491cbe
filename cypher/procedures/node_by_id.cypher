// The node with an internal id that was read in this transaction.
MATCH (node) WHERE id(node) = $id
RETURN node
