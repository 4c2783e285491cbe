// Of the obsolete proposals that have a cause and no history, keeps the latest $kept.
MATCH (proposal:KbProposal {status: 'obsolete'})
WHERE proposal.score IS NOT NULL AND proposal.constraint IS NOT NULL AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
WITH proposal ORDER BY proposal.obsolete_at DESC, proposal.id SKIP $kept
DETACH DELETE proposal
