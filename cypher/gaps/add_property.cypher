// Gives nodes the property that they lack, flagged, and returns the proposals that it wrote. It overwrites nothing.
// The slots, and the fields of each of $proposals, are the properties of those names on a KbProposal.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WITH gap, collect(node) AS nodes
WHERE size(nodes) = 1
// Of several proposals for one property, the first is written.
WITH nodes[0] AS node, collect(gap)[0] AS gap
WHERE node.<<property_key>> IS NULL
SET node.<<property_key>> = gap.property_value, node.<<exact_key>> = gap.exact_value,
    node.kb_amended_proposals = coalesce(node.kb_amended_proposals, []) + gap.id,
    node.kb_amended_keys = coalesce(node.kb_amended_keys, []) + gap.property_key
RETURN gap.id AS id
