// Serves the review queue: proposals of one status, best first.
CREATE INDEX kb_proposal_queue IF NOT EXISTS
FOR (proposal:KbProposal) ON (proposal.status, proposal.score)
