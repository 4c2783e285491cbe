// Replaces the one KbPool node.
MERGE (pool:KbPool)
SET pool.version = $version, pool.data = $data, pool.predicates = $predicates, pool.dropped = []
