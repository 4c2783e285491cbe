// What `rules shorten` offers in place of a chain of joins. It is printed for the user, and never run.
MATCH (a:Resource)-[:<<relation>>]->(b:Resource)
RETURN DISTINCT a.uri AS a, b.uri AS b
