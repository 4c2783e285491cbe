// Marks a database of an earlier format. Format 2 only adds nodes and properties, so nothing else changes,
// and an upgrade that is interrupted has either happened or not.
MATCH (meta:KbMeta)
WHERE meta.format_version < $format_version
SET meta.format_version = $format_version
