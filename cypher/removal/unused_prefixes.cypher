// The prefixes that only proposals needed, unless they are among the $used ones by now.
MATCH (meta:KbMeta)
UNWIND [prefix IN meta.added_prefixes WHERE NOT prefix IN $used] AS prefix
RETURN prefix
