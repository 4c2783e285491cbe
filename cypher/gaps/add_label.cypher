// Gives nodes the label that they lack, flagged, and returns the proposals that it wrote.
// The slots, and the fields of each of $proposals, are the properties of those names on a KbProposal.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WITH gap, collect(node) AS nodes
WHERE size(nodes) = 1
WITH nodes[0] AS node, collect(gap)[0] AS gap
WHERE NOT node:<<label>>
SET node:<<label>>,
    node.kb_amended_proposals = coalesce(node.kb_amended_proposals, []) + gap.id,
    node.kb_amended_keys = coalesce(node.kb_amended_keys, []) + (':' + gap.label)
RETURN gap.id AS id
