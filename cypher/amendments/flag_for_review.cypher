// Copies `needs_review` from proposals to the relationships that accepting them wrote.
// A script of fixes may have renamed or reversed them.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (subject)-[amendment {kb_proposal: fact.id}]-()
SET amendment.kb_needs_review = fact.needs_review
