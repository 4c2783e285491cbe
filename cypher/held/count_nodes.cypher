// For each step, how many of its pending proposals have a node and no history.
MATCH (proposal:KbProposal {status: 'pending'})
WHERE proposal.score IS NOT NULL AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
RETURN proposal.origin AS origin, count(proposal) AS count
