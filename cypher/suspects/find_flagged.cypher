// The proposals whose flag is in the graph.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[:<<type>> {kb_suspect: fact.id}]->(object)
RETURN DISTINCT fact.id AS id
