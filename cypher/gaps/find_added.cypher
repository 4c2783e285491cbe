// The proposals whose property or label is on their node, flagged.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WHERE gap.id IN node.kb_amended_proposals
RETURN DISTINCT gap.id AS id
