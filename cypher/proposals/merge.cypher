// Queues proposals. One that has been decided stays as its reviewer saw it.
UNWIND $proposals AS row
MERGE (proposal:KbProposal {id: row.properties.id})
WITH proposal, row
WHERE coalesce(proposal.status, 'pending') IN ['pending', 'obsolete']
SET proposal += row.properties, proposal.status = 'pending', proposal.run = $run, proposal.origin = $origin,
    proposal.obsolete_at = null
WITH proposal, row
CALL {
  WITH proposal
  MATCH (proposal)-[because:KB_BECAUSE]->()
  DELETE because
}
CALL {
  WITH proposal, row
  UNWIND row.rules AS cited
  MATCH (rule:KbRule {id: cited[0], method: cited[1]})
  CREATE (proposal)-[:KB_BECAUSE]->(rule)
}
