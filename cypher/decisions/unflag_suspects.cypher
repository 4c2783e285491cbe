// Takes the flags of flag_suspects.cypher off again.
// Slots and $facts as in amend.cypher.
UNWIND $facts AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[suspect {kb_suspect: fact.id}]->(object)
REMOVE suspect.kb_suspect, suspect.kb_suspect_by, suspect.kb_suspect_at
