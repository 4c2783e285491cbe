// Everything that says what a relationship type, label or property key stands for, and which nodes count.
// Planning it takes far longer than running it, and no statistics change the plan.
CYPHER replan=skip
CALL db.relationshipTypes() YIELD relationshipType
WITH collect(relationshipType) AS relationship_types
OPTIONAL MATCH (meta:KbMeta)
RETURN relationship_types, meta.scope AS scope, meta.keys AS keys,
       // A label is listed for its constraint alone, and an import leaves one on Resource.
       COLLECT {
         CALL db.labels() YIELD label
         WITH label WHERE label <> 'Resource' OR EXISTS { (:Resource) }
         RETURN label
       } AS labels,
       EXISTS { MATCH (node:Resource) WHERE node.uri IS NOT NULL } AS has_resources,
       COLLECT { MATCH (config:_GraphConfig) RETURN properties(config) } AS configs,
       COLLECT { MATCH (table:_NsPrefDef) RETURN properties(table) } AS prefix_tables,
       COLLECT { MATCH (alias:KbAlias) RETURN [alias.token, alias.name] } AS aliases,
       COLLECT {
         MATCH (mapping:_MapDef)-[:_IN]->(namespace:_MapNs)
         RETURN [mapping._key, namespace._ns + mapping._local]
       } AS mappings,
       coalesce(meta.type_predicates, [])
         + COLLECT { MATCH (config:_GraphConfig) UNWIND config._typePredicates AS name RETURN name } AS type_predicates
