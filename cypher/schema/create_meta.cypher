// Runs last: a database that has this node has the whole schema.
MERGE (meta:KbMeta {format_version: $format_version})
ON CREATE SET meta.revision = 0
