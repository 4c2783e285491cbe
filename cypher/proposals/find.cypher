// For each id, or start of one, up to two proposals that have it.
UNWIND $ids AS id
RETURN id, COLLECT {
  MATCH (proposal:KbProposal)
  WHERE proposal.id STARTS WITH id
  RETURN properties(proposal) LIMIT 2
} AS proposals
