// Stores the user's keys and filters, as JSON. That changes how the graph reads, so it is a new revision.
MATCH (meta:KbMeta)
SET meta.scope = $scope, meta.keys = $keys, meta.revision = meta.revision + 1
