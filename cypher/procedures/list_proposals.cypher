// The best $top proposals of one status. Any other parameter that is null does not filter.
MATCH (proposal:KbProposal {status: $status})
WHERE proposal.score >= coalesce($min_score, 0) AND proposal.score <= coalesce($max_score, 1)
  AND ($kind IS NULL OR proposal.kind = $kind)
  AND ($predicates IS NULL OR proposal.predicate IN $predicates)
  AND ($constraint IS NULL OR proposal.constraint = $constraint)
  AND ($ids IS NULL OR proposal.id IN $ids)
  AND ($entity IS NULL OR $entity IN [proposal.subject, proposal.object])
WITH proposal
ORDER BY proposal.score DESC, proposal.rank, proposal.id
LIMIT $top
RETURN properties(proposal) AS proposal
