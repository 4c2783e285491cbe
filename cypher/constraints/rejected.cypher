// The rejected proposals of $kinds, and the causes that were rejected as a whole.
MATCH (proposal:KbProposal {status: 'rejected'})
WHERE proposal.score IS NOT NULL
RETURN collect(CASE WHEN proposal.kind IN $kinds THEN proposal.id END) AS findings,
       collect(DISTINCT CASE WHEN proposal.whole_cause THEN proposal.constraint END) AS causes
