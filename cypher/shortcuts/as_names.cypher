// What `rules shorten` offers in place of a chain of joins. It is printed for the user, and never run.
// Of the subject and the object, one is a and the other b.
MATCH (<<subject>>:Resource)-[:<<relation>>]->(<<object>>:Resource)
RETURN DISTINCT a.uri AS a, b.uri AS b
