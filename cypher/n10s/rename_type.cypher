// A relationship cannot change its type, so each is made anew with its properties.
MATCH (subject)-[old:<<old>>]->(object)
CREATE (subject)-[new:<<new>>]->(object)
SET new = properties(old)
DELETE old
