// Those of $ids whose node must stay: all that have a history and, with $pending, all that are pending.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
WHERE EXISTS { (proposal)<-[:KB_ABOUT]-() } OR ($pending AND proposal.status = 'pending')
RETURN collect(id) AS ids
