// Notes prefixes that only proposals needed, so that `kbgraph remove` can take them out again.
MATCH (meta:KbMeta)
SET meta.added_prefixes = coalesce(meta.added_prefixes, []) + $prefixes
