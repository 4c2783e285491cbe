// One page of the history, latest first. A null $by or $action does not filter.
// A decision `stands` if nothing has been decided about its proposal since.
MATCH (decision:KbDecision)
WHERE ($by IS NULL OR decision.by = $by) AND ($action IS NULL OR decision.action = $action)
WITH decision
ORDER BY decision.batch DESC, decision.proposal
WITH collect(decision) AS decisions
RETURN size(decisions) AS total, [decision IN decisions[$offset..$offset + $limit] | decision {
  .id, .proposal, .name, .action, .by, .at, .note, .batch, .score, .in_bulk,
  stands: EXISTS { (decision)-[:KB_ABOUT]->(proposal) WHERE proposal.decision_batch = decision.batch },
  kind: head([(decision)-[:KB_ABOUT]->(proposal) | proposal.kind])
}] AS decisions
