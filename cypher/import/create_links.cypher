// One relationship for each position, between internal ids. $kinds are positions in $types.
// One plan serves all types. Early 5.26 servers reuse a stale type here, so the result counts the right ones.
// The plan does not depend on statistics, which an import changes all the time.
CYPHER replan=skip
UNWIND range(0, size($subjects) - 1) AS position
MATCH (subject) WHERE id(subject) = $subjects[position]
MATCH (object) WHERE id(object) = $objects[position]
WITH subject, object, $types[$kinds[position]] AS wanted
CREATE (subject)-[link:$(wanted)]->(object)
RETURN count(CASE type(link) WHEN wanted THEN 1 END) AS created
