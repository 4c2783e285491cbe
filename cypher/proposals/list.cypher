// Proposals of one status, best first. A null $kind or $top does not filter.
MATCH (proposal:KbProposal {status: $status})
WHERE proposal.score IS NOT NULL AND ($kind IS NULL OR proposal.kind = $kind)
WITH proposal
ORDER BY proposal.score DESC, proposal.rank, proposal.id
LIMIT coalesce($top, 9007199254740991)
RETURN properties(proposal) AS proposal
