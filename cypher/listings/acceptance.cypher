// The decisions that stand and were made one by one, oldest first.
MATCH (proposal:KbProposal)
WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL AND proposal.in_bulk IS NULL
WITH proposal
ORDER BY proposal.decision_batch, proposal.id
RETURN collect(proposal.status = 'accepted') AS accepted, collect(proposal.decided_at.epochMillis) AS times
