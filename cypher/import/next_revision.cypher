// Tells sync and the review page that kbgraph has changed the user's graph.
MATCH (meta:KbMeta)
SET meta.revision = meta.revision + 1
