// Flags the user's relationships that a reviewer agrees are wrong, and returns the proposals that still have one.
// Nothing is deleted.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[suspect:<<type>>]->(object)
SET suspect.kb_suspect = fact.id, suspect.kb_suspect_by = $by, suspect.kb_suspect_at = datetime()
RETURN DISTINCT fact.id AS id
