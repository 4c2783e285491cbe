// Deletes the flagged relationships of proposals whose acceptance is undone, and no other.
// A script of fixes may have renamed or reversed them.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[amendment {kb_amended: true, kb_proposal: fact.id}]-(object)
DELETE amendment
