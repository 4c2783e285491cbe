// An obsolete proposal is kept for a week, so that a reviewer who still has its id learns what became of it.
// One with a history is kept for good.
MATCH (proposal:KbProposal {status: 'obsolete'})
WHERE proposal.score IS NOT NULL AND proposal.obsolete_at < datetime() - duration('P7D')
  AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
DETACH DELETE proposal
