// Puts the original reviewer and time on restored flags, and returns the proposals whose fact the graph has.
// $times has the time by proposal, where the backup knows it.
// Slots and $proposals as in amendments/create.cypher.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
MATCH (proposal:KbProposal {id: fact.id})
MATCH (subject)-[link:<<type>>]->(object)
WITH fact, proposal, link, coalesce($times[fact.id], proposal.decided_at) AS time
SET link += CASE fact.id
  WHEN link.kb_suspect THEN {kb_suspect_by: proposal.decided_by, kb_suspect_at: time}
  ELSE {} END
RETURN DISTINCT fact.id AS id
