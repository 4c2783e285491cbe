// The ids of the pending proposals of the step $origin, held ones included, and of all that are decided.
RETURN COLLECT {
         MATCH (proposal:KbProposal {status: 'pending'})
         WHERE proposal.score IS NOT NULL AND proposal.origin = $origin
         RETURN proposal.id
       } + COLLECT { MATCH (held:KbHeld {origin: $origin}) UNWIND held.ids AS id RETURN id } AS pending,
       COLLECT {
         MATCH (proposal:KbProposal)
         WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL
         RETURN proposal.id
       } AS decided
