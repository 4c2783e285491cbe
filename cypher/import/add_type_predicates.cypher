// Remembers predicates that state types. That changes how the graph reads, so it is a new revision.
MATCH (meta:KbMeta)
WITH meta, [name IN $names WHERE NOT name IN coalesce(meta.type_predicates, [])] AS new_names
WHERE size(new_names) > 0
SET meta.type_predicates = coalesce(meta.type_predicates, []) + new_names,
    meta.revision = meta.revision + 1
