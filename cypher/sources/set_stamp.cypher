// Says which state of its files the graph holds for a source. A null $stamp means that a sync is under way.
MERGE (source:KbSource {path: $path})
SET source.stamp = $stamp, source.synced_at = CASE WHEN $stamp IS NULL THEN source.synced_at ELSE datetime() END
