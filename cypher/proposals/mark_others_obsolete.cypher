// Pending proposals from the step $origin that the run $run did not make again leave the queue.
MATCH (proposal:KbProposal {status: 'pending'})
WHERE proposal.score IS NOT NULL AND proposal.origin = $origin AND proposal.run <> $run
SET proposal.status = 'obsolete', proposal.obsolete_at = datetime()
