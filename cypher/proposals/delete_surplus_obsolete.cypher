// An obsolete proposal is kept for a week, so that a reviewer who still has its id learns what became of it.
// Only the latest $kept are, and of one moment the best. One with a history is kept for good.
// The status is removed first, for the reason that held/delete_nodes.cypher gives.
MATCH (proposal:KbProposal {status: 'obsolete'})
WHERE proposal.score IS NOT NULL AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
WITH proposal ORDER BY proposal.obsolete_at DESC, proposal.score DESC, proposal.id
WITH collect(proposal) AS latest
UNWIND [each IN latest[..$kept] WHERE each.obsolete_at < datetime() - duration('P7D')] + latest[$kept..] AS proposal
REMOVE proposal.status
WITH proposal
DETACH DELETE proposal
