// The proposals whose node has their value, whoever wrote it. Slots and $proposals as in gaps/add_property.cypher.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WHERE node.<<property_key>> = gap.property_value OR gap.id IN node.kb_amended_proposals
RETURN DISTINCT gap.id AS id
