// The pending proposals of the step $origin that have a node and no history, after the best $kept.
MATCH (proposal:KbProposal {status: 'pending'})
WHERE proposal.score IS NOT NULL AND proposal.origin = $origin AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
WITH proposal ORDER BY proposal.first_score DESC, proposal.rank, proposal.id SKIP $kept
RETURN properties(proposal) AS proposal
