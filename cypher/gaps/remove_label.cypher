// Takes back what gaps/add_label.cypher wrote.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WHERE gap.id IN node.kb_amended_proposals
REMOVE node:<<label>>
WITH node, node.kb_amended_proposals AS ids, node.kb_amended_keys AS keys, gap
WITH node, ids, keys, [position IN range(0, size(ids) - 1) WHERE ids[position] <> gap.id] AS kept
SET node.kb_amended_proposals = CASE WHEN kept <> [] THEN [position IN kept | ids[position]] END,
    node.kb_amended_keys = CASE WHEN kept <> [] THEN [position IN kept | keys[position]] END
