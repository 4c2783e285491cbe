// Deletes one relationship for each position. A parallel one is someone else's, so it stays; a source's own
// has no properties.
UNWIND range(0, size($subjects) - 1) AS position
MATCH (subject) WHERE id(subject) = $subjects[position]
MATCH (object) WHERE id(object) = $objects[position]
WITH position, subject, object, $types[position] AS wanted
MATCH (subject)-[link]->(object)
WHERE type(link) = wanted AND link.kb_amended IS NULL
WITH position, link ORDER BY size(keys(link))
WITH position, collect(link)[0] AS link
DELETE link
RETURN count(*) AS deleted
