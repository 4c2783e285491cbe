// Deletes the nodes of proposals that are held from now on.
// Neo4j's index would still list a node that this transaction has changed, unless its status is removed first.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
REMOVE proposal.status
WITH proposal
DETACH DELETE proposal
