// The proposals whose amendment or suspect flag is in the graph. Slots and $facts as in decisions/amend.cypher.
UNWIND $facts AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[link:<<type>>]->(object)
WHERE fact.id IN [link.kb_proposal, link.kb_suspect]
RETURN DISTINCT fact.id AS id
