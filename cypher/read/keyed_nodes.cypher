// The nodes in a range of internal ids, grouped by their labels. Each has its name if it is a Resource, and for
// each label the value of the property that $key_of gives for it, if that is a text or a number.
// `marks` holds [internal id, name] for the nodes that are marked with their name.
UNWIND range($first, $last) AS node_id
MATCH (node) WHERE id(node) = node_id
WITH node_id, node, labels(node) AS labels
RETURN labels, collect(node_id) AS ids,
       collect([
         CASE WHEN node:Resource THEN toStringOrNull(coalesce(node.kb_uri, node.uri)) END,
         [key IN [label IN labels | node[$key_of[label]]] | CASE WHEN key IS :: STRING | INTEGER | FLOAT THEN key END]
       ]) AS nodes,
       collect(CASE WHEN node.kb_name IS NOT NULL THEN [node_id, node.kb_name] END) AS marks
