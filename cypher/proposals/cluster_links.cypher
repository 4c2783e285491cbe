// The two ends of each link of a cluster of duplicates that has a node, and is pending or decided.
MATCH (proposal:KbProposal)
WHERE proposal.status IN ['pending', 'accepted', 'rejected'] AND proposal.score IS NOT NULL
  AND proposal.kind = 'sameAs' AND proposal.constraint STARTS WITH 'd'
RETURN collect([proposal.subject, proposal.object]) AS links
