// Follows a renamed prefix in the remembered filters and in proposals. $old and $new end in the separator.
MATCH (meta:KbMeta)
SET meta.scope = replace(meta.scope, '"' + $old, '"' + $new),
    meta.keys = replace(meta.keys, '"' + $old, '"' + $new),
    meta.revision = meta.revision + 1
WITH meta
MATCH (proposal:KbProposal)
WHERE proposal.type STARTS WITH $old AND NOT proposal.type IN $aliases
SET proposal.type = $new + substring(proposal.type, size($old))
