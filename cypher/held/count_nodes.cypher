// How many pending proposals of the step $origin have both a cause and a node.
MATCH (proposal:KbProposal {status: 'pending'})
WHERE proposal.score IS NOT NULL AND proposal.origin = $origin AND proposal.constraint IS NOT NULL
RETURN count(proposal) AS count
