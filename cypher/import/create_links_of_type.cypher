// As create_links, for one type. Each type costs a plan, but every server gets it right.
UNWIND range(0, size($subjects) - 1) AS position
MATCH (subject) WHERE id(subject) = $subjects[position]
MATCH (object) WHERE id(object) = $objects[position]
CREATE (subject)-[:<<type>>]->(object)
RETURN count(*) AS created
