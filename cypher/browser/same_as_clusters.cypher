// sameAs clusters
// Entities that are one and the same, the most linked first.
MATCH (entity)-[:owl__sameAs|`owl:sameAs`]-()
WITH entity, count(*) AS links ORDER BY links DESC LIMIT 40
MATCH path = (entity)-[:owl__sameAs|`owl:sameAs`*1..3]-()
RETURN path
LIMIT 200
