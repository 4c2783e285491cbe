// Copies `needs_review` from proposals to the relationships that accepting them wrote.
UNWIND $proposals AS proposal
MATCH (subject:<<subject_label>> {<<subject_key>>: proposal.subject_value})
MATCH (subject)-[amendment:<<type>> {kb_proposal: proposal.id}]->()
SET amendment.kb_needs_review = proposal.needs_review
