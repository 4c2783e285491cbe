// The entities in a range of internal ids, grouped by their labels. `names` is empty for those with no uri.
UNWIND range($first, $last) AS node_id
MATCH (node) WHERE id(node) = node_id
WITH node_id, labels(node) AS labels, toStringOrNull(coalesce(node.kb_uri, node.uri)) AS name
WHERE 'Resource' IN labels
RETURN labels, name IS NULL AS is_nameless, collect(node_id) AS ids, collect(name) AS names
