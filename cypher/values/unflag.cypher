// Takes the flags of values/flag.cypher off again, and leaves those of other proposals.
UNWIND $proposals AS finding
MATCH (node:<<subject_label>> {<<subject_key>>: finding.subject_value})
WHERE finding.id IN node.kb_suspect_proposals
WITH node, collect(finding.id) AS undone
WITH node, node.kb_suspect_proposals AS ids, node.kb_suspect_keys AS keys, undone
WITH node, ids, keys, [position IN range(0, size(ids) - 1) WHERE NOT ids[position] IN undone] AS kept
SET node.kb_suspect_proposals = CASE WHEN kept <> [] THEN [position IN kept | ids[position]] END,
    node.kb_suspect_keys = CASE WHEN kept <> [] THEN [position IN kept | keys[position]] END
