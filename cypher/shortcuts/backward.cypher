// Like forward.cypher, for a relation that leads from the chain's end to its start.
MATCH (a:Resource)<-[:<<relation>>]-(b:Resource)
RETURN DISTINCT a.uri AS a, b.uri AS b
