// The triples of $kind that a reviewer has accepted or rejected.
MATCH (proposal:KbProposal)
WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL AND proposal.kind = $kind
RETURN proposal.status AS status, collect([proposal.subject, proposal.predicate, proposal.object]) AS triples
