// Serves the history of one proposal.
CREATE INDEX kb_decision_proposal IF NOT EXISTS
FOR (decision:KbDecision) ON (decision.proposal)
