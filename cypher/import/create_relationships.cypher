// As create_links.cypher, with properties. It returns the ids of those that got the right type.
CYPHER replan=skip
UNWIND range(0, size($starts) - 1) AS position
MATCH (start) WHERE id(start) = $starts[position]
MATCH (other) WHERE id(other) = $ends[position]
WITH position, start, other, $types[position] AS wanted
CREATE (start)-[link:$(wanted)]->(other)
SET link = $properties[position]
RETURN collect(CASE type(link) WHEN wanted THEN id(link) END) AS ids
