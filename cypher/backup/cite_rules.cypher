// Notes which rules proposals cite, and joins them to exactly those of them that are stored.
UNWIND $proposals AS row
MATCH (proposal:KbProposal {id: row.id})
SET proposal += row
WITH proposal, row
CALL {
  WITH proposal, row
  MATCH (proposal)-[because:KB_BECAUSE]->(rule)
  WHERE NOT rule.id IN row.cited_rules
  DELETE because
}
UNWIND range(0, size(row.cited_rules) - 1) AS position
MATCH (rule:KbRule {id: row.cited_rules[position], method: row.cited_methods[position]})
MERGE (proposal)-[:KB_BECAUSE]->(rule)
