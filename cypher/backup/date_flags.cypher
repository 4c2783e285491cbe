// Puts the original reviewer and time on restored amendments and suspect flags, and returns those that stand.
// $times has the time by proposal, where the backup knows it. Slots and $facts as in decisions/amend.cypher.
UNWIND $facts AS fact
MATCH (proposal:KbProposal {id: fact.id})
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (subject)-[link:<<type>>]->(object)
WITH fact, proposal, link, coalesce($times[fact.id], proposal.decided_at) AS time
SET link += CASE fact.id
  WHEN link.kb_proposal THEN {
    kb_accepted_by: proposal.decided_by, kb_accepted_at: time, kb_needs_review: proposal.needs_review
  }
  WHEN link.kb_suspect THEN {kb_suspect_by: proposal.decided_by, kb_suspect_at: time}
  ELSE {} END
RETURN DISTINCT fact.id AS id
