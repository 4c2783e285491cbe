// Queues proposals. One that has been decided stays as its reviewer saw it.
UNWIND $proposals AS row
MERGE (proposal:KbProposal {id: row.id})
WITH proposal, row
WHERE coalesce(proposal.status, 'pending') IN ['pending', 'obsolete']
SET proposal += row, proposal.obsolete_at = null
WITH proposal, row
CALL {
  WITH proposal
  MATCH (proposal)-[because:KB_BECAUSE]->()
  DELETE because
}
CALL {
  WITH proposal, row
  UNWIND range(0, size(row.cited_rules) - 1) AS position
  MATCH (rule:KbRule {id: row.cited_rules[position], method: row.cited_methods[position]})
  CREATE (proposal)-[:KB_BECAUSE]->(rule)
}
