// Decisions, oldest first: all of them, or those about the proposal $proposal.
MATCH (decision:KbDecision)
WHERE $proposal IS NULL OR decision.proposal = $proposal
RETURN properties(decision) AS decision
ORDER BY decision.at, decision.batch, decision.proposal
