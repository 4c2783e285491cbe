// Appends one decision for each of $ids, and gives those proposals their new $status.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
CREATE (decision:KbDecision {
  id: randomUUID(), proposal: id, name: proposal.name, action: $action, score: proposal.score,
  by: $by, at: datetime(), note: $note, batch: $batch
})-[:KB_ABOUT]->(proposal)
SET proposal.status = $status,
    proposal.decided_by = CASE WHEN $action <> 'undo' THEN $by END,
    proposal.decided_at = CASE WHEN $action <> 'undo' THEN datetime() END,
    proposal.decision_batch = CASE WHEN $action <> 'undo' THEN $batch END
RETURN properties(decision) AS decision
