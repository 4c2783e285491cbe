// The properties of some of the user's nodes that have no uri, by label, to help them choose a key.
MATCH (node)
WHERE NOT (node:Resource AND node.uri IS NOT NULL) AND none(label IN labels(node) WHERE label =~ 'Kb[A-Z].*|_.*')
WITH node LIMIT 100000
UNWIND labels(node) AS label
UNWIND keys(node) AS key
RETURN label, collect(DISTINCT key) AS keys, count(*) AS size
ORDER BY size DESC
