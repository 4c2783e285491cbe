// One relationship that states $predicate between the nodes $subject and $object, as a path.
// Where the database does not say what a type stands for, its local name decides.
// Evidence calls every type statement rdf:type, whichever predicate the graph has for it.
WITH $subject AS subject, $object AS object
MATCH path = (subject)-[link]->(object)
WITH path, link, type(link) AS token, split(type(link), '__') AS parts
WITH path, link, token, toLower(last(parts)) AS local, coalesce(
  head(COLLECT { MATCH (alias:KbAlias {token: token}) RETURN alias.name }),
  head(COLLECT { MATCH (mapping:_MapDef {_key: token})-[:_IN]->(space:_MapNs) RETURN space._ns + mapping._local }),
  head(COLLECT {
    MATCH (table:_NsPrefDef)
    WHERE size(parts) > 1 AND table[parts[0]] IS NOT NULL
    RETURN table[parts[0]] + substring(token, size(parts[0]) + 2)
  }),
  token
) AS predicate
WHERE predicate = $predicate
   OR predicate = token AND any(mark IN ['#', '/'] WHERE toLower($predicate) ENDS WITH mark + replace(local, '_', ''))
   OR $predicate = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type'
      AND (predicate = 'rdf:type' OR EXISTS { MATCH (meta:KbMeta) WHERE predicate IN meta.type_predicates })
RETURN path
ORDER BY predicate = $predicate DESC, link.kb_amended IS NOT NULL
LIMIT 1
