// Appends one decision for each of $proposals, and gives those proposals their new $status.
UNWIND $proposals AS row
MATCH (proposal:KbProposal {id: row.id})
CREATE (decision:KbDecision {
  id: randomUUID(), proposal: row.id, name: proposal.name, action: $action, score: row.score,
  by: $by, at: datetime(), note: $note, batch: $batch, in_bulk: $bulk
})-[:KB_ABOUT]->(proposal)
SET proposal.status = $status,
    proposal.score = CASE WHEN $action = 'undo' THEN proposal.first_score ELSE row.score END,
    proposal.in_bulk = CASE WHEN $bulk THEN true END,
    proposal.decided_by = CASE WHEN $action <> 'undo' THEN $by END,
    proposal.decided_at = CASE WHEN $action <> 'undo' THEN datetime() END,
    proposal.decision_batch = CASE WHEN $action <> 'undo' THEN $batch END
RETURN properties(decision) AS decision
