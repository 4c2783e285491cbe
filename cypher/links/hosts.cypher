// Up to two hosts of entities that have literals.
MATCH (node:Resource)
WHERE any(key IN keys(node) WHERE key <> 'uri' AND NOT key STARTS WITH 'kb_')
WITH split(toStringOrNull(coalesce(node.kb_uri, node.uri)), '/') AS parts
WHERE parts[1] = '' AND parts[2] IS NOT NULL
RETURN DISTINCT toLower(parts[2]) AS host
LIMIT 2
