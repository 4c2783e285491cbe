// The proposals whose amendment is in the graph. A script of fixes may have renamed or reversed it.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[{kb_proposal: fact.id}]-(object)
RETURN DISTINCT fact.id AS id
