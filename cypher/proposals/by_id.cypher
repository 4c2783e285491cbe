// The proposals with these ids, in the same order.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
RETURN properties(proposal) AS proposal
