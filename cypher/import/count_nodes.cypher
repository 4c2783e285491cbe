// The nodes of a property graph: all but those of kbgraph.
MATCH (node) WHERE none(label IN labels(node) WHERE label =~ 'Kb[A-Z].*')
RETURN count(node) AS entities
