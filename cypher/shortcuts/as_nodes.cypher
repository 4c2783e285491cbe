// Like as_names.cypher, for a property graph, whose nodes have no uri.
MATCH (<<subject>>)-[:<<relation>>]->(<<object>>)
RETURN DISTINCT a, b
