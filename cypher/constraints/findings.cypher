// The pending proposals that have both a cause and a node.
MATCH (proposal:KbProposal {status: 'pending'})
WHERE proposal.score IS NOT NULL AND proposal.constraint IS NOT NULL
RETURN properties(proposal) AS proposal
