// Takes proposals that can no longer be accepted out of the queue.
OPTIONAL MATCH (pool:KbPool)
SET pool.dropped = coalesce(pool.dropped, []) + $ids
WITH count(*) AS once
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
SET proposal.status = 'obsolete', proposal.obsolete_at = datetime()
