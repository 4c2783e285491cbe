// Appends one decision for each of $proposals, and gives those proposals their new $status.
// A row's `given` says what a reviewer's own value has added. $whole_cause: these are all findings of one cause.
UNWIND $proposals AS row
MATCH (proposal:KbProposal {id: row.id})
CREATE (decision:KbDecision {
  id: randomUUID(), proposal: row.id, name: proposal.name, action: $action, score: row.score,
  by: $by, at: datetime(), note: $note, batch: $batch, in_bulk: $bulk,
  value: row.given.value, properties: row.given.properties, whole_cause: CASE WHEN $whole_cause THEN true END
})-[:KB_ABOUT]->(proposal)
SET proposal.status = $status,
    proposal.score = CASE WHEN $action = 'undo' THEN proposal.first_score ELSE row.score END,
    proposal.in_bulk = CASE WHEN $bulk THEN true END,
    proposal.whole_cause = decision.whole_cause,
    proposal.decided_by = CASE WHEN $action <> 'undo' THEN $by END,
    proposal.decided_at = CASE WHEN $action <> 'undo' THEN datetime() END,
    proposal.decision_batch = CASE WHEN $action <> 'undo' THEN $batch END,
    proposal.given_value = row.given.value,
    proposal.given_properties = row.given.properties,
    proposal.given_change = row.given.change,
    proposal.given_property_value = row.given.property_value,
    proposal.given_exact_value = row.given.exact_value,
    proposal.given_label = row.given.label,
    proposal.given_object_label = row.given.object_label,
    proposal.given_object_key = row.given.object_key,
    proposal.given_object_value = row.given.object_value
RETURN properties(decision) AS decision
