// The proposals whose flag is on their node. Slots and $proposals as in values/flag.cypher.
UNWIND $proposals AS finding
MATCH (node:<<subject_label>> {<<subject_key>>: finding.subject_value})
WHERE finding.id IN node.kb_suspect_proposals
RETURN DISTINCT finding.id AS id
