// Takes proposals that can no longer be accepted out of the queue.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
SET proposal.status = 'obsolete', proposal.obsolete_at = datetime()
