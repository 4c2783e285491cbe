// The proposals of $kind with $status, as columns. `details` holds the evidence.
MATCH (proposal:KbProposal {status: $status})
WHERE proposal.score IS NOT NULL AND proposal.kind = $kind
RETURN collect([
  proposal.id, proposal.subject, proposal.predicate, proposal.object, proposal.first_score, proposal.details
]) AS proposals
