// Accepted proposals whose evidence the graph has lost since.
MATCH (proposal:KbProposal {status: 'accepted'})
WHERE proposal.score IS NOT NULL AND coalesce(proposal.needs_review, false) <> false
WITH proposal
ORDER BY proposal.decision_batch DESC, proposal.id
WITH collect(proposal) AS proposals
RETURN size(proposals) AS total, [each IN proposals[$offset..$offset + $limit] | properties(each)] AS proposals
