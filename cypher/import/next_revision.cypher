// Ends every transaction that changes the user's graph.
MATCH (meta:KbMeta)
SET meta.revision = meta.revision + 1
