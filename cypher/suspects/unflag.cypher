// Takes the flags of flag.cypher off again.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[suspect {kb_suspect: fact.id}]->(object)
REMOVE suspect.kb_suspect, suspect.kb_suspect_by, suspect.kb_suspect_at
