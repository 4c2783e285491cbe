// For each type, a sum over the ends of the user's relationships. It ignores their own ids, which Neo4j reuses.
// Squaring ties a subject to its object, so two relationships that swap objects change it too.
MATCH (subject)-[link]->(object)
WHERE link.kb_amended IS NULL
WITH type(link) AS type, (id(subject) * 48271 + id(object) * 1664525 + 1) % 2147483647 AS ends
WITH type, sum(ends * ends % 2147483647) AS checksum
WHERE NOT type STARTS WITH 'KB_'
RETURN type, checksum
