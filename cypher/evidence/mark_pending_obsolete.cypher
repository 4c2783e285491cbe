// Takes proposals out of the queue, unless someone has decided them meanwhile.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
WHERE proposal.status = 'pending'
SET proposal.status = 'obsolete', proposal.obsolete_at = datetime()
