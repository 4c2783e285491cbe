// Puts the original reviewer and time on restored amendments and suspect flags, and returns those that stand.
// Slots and $facts as in decisions/amend.cypher.
UNWIND $facts AS fact
MATCH (proposal:KbProposal {id: fact.id})
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[link:<<type>>]->(object)
SET link += CASE fact.id
  WHEN link.kb_proposal THEN {kb_accepted_by: proposal.decided_by, kb_accepted_at: proposal.decided_at}
  WHEN link.kb_suspect THEN {kb_suspect_by: proposal.decided_by, kb_suspect_at: proposal.decided_at}
  ELSE {} END
RETURN DISTINCT fact.id AS id
