// The proposals of $kind with $status, in one row. `run` changes whenever a proposal's evidence does.
MATCH (proposal:KbProposal {status: $status})
WHERE proposal.score IS NOT NULL AND proposal.kind = $kind
RETURN collect([
  proposal.id, proposal.subject, proposal.predicate, proposal.object, proposal.first_score, proposal.run,
  proposal.origin
]) AS proposals
