// Stores the key of each label, as JSON, once proposals name nodes by them.
MATCH (meta:KbMeta)
SET meta.keys = $keys
