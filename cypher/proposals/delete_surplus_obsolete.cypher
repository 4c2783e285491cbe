// Of the obsolete proposals that have no history, keeps the latest $kept, and of one moment the best.
MATCH (proposal:KbProposal {status: 'obsolete'})
WHERE proposal.score IS NOT NULL AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
WITH proposal ORDER BY proposal.obsolete_at DESC, proposal.score DESC, proposal.id SKIP $kept
DETACH DELETE proposal
