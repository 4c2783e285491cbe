// Deletes the nodes of proposals that are held from now on.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
DETACH DELETE proposal
