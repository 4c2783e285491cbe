// The positions at which the graph has that relationship between internal ids. An amendment does not count.
UNWIND range(0, size($subjects) - 1) AS position
MATCH (subject) WHERE id(subject) = $subjects[position]
MATCH (object) WHERE id(object) = $objects[position]
WITH position, subject, object, $types[position] AS wanted
WHERE EXISTS { (subject)-[link]->(object) WHERE type(link) = wanted AND link.kb_amended IS NULL }
RETURN collect(position) AS positions
