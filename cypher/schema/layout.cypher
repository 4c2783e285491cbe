// Everything that says what a relationship type, label or property key stands for.
CALL db.relationshipTypes() YIELD relationshipType
WITH collect(relationshipType) AS relationship_types
RETURN relationship_types,
       COLLECT { MATCH (table:_NsPrefDef) RETURN properties(table) } AS prefix_tables,
       COLLECT { MATCH (alias:KbAlias) RETURN [alias.token, alias.name] } AS aliases,
       COLLECT { MATCH (meta:KbMeta) UNWIND meta.type_predicates AS name RETURN name } AS type_predicates
