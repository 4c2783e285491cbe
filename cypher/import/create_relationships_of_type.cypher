// As create_relationships.cypher, for one type. Each type costs a plan, but every server gets it right.
UNWIND range(0, size($starts) - 1) AS position
MATCH (start) WHERE id(start) = $starts[position]
MATCH (other) WHERE id(other) = $ends[position]
CREATE (start)-[link:<<type>>]->(other)
SET link = $properties[position]
RETURN collect(id(link)) AS ids
