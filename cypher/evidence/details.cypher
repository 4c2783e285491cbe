// The evidence and labels of the proposals with these $ids, as JSON, in the same order; '' if it has no node.
UNWIND $ids AS id
OPTIONAL MATCH (proposal:KbProposal {id: id})
RETURN collect(coalesce(proposal.details, '')) AS details
