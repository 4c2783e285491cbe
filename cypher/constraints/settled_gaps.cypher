// The gaps that a reviewer has rejected, or filled with a relationship, which runs do not read.
MATCH (proposal:KbProposal)
WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL AND proposal.kind = 'gap'
  AND (proposal.status = 'rejected' OR coalesce(proposal.given_change, proposal.change) ENDS WITH 'relationship')
RETURN properties(proposal) AS proposal
