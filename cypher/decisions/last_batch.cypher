// The proposals of the latest batch by $by that still stands.
MATCH (proposal:KbProposal)
WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL AND proposal.decided_by = $by
RETURN proposal.decision_batch AS batch, collect(proposal.id) AS ids
ORDER BY batch DESC
LIMIT 1
