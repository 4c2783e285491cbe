// Those of the proposals with these $ids that have the $entity at either end, and the $predicate. Null does not filter.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
WHERE ($entity IS NULL OR $entity IN [proposal.subject, proposal.object])
  AND ($predicate IS NULL OR proposal.predicate = $predicate)
RETURN collect(id) AS ids
