// The proposals whose node has their label, whoever set it. Slots and $proposals as in gaps/add_label.cypher.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WHERE node:<<label>>
RETURN DISTINCT gap.id AS id
