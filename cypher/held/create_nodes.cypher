// Gives held proposals their nodes, so that they can be decided.
UNWIND $proposals AS row
CREATE (proposal:KbProposal)
SET proposal = row
WITH proposal, row
UNWIND range(0, size(row.cited_rules) - 1) AS position
MATCH (rule:KbRule {id: row.cited_rules[position], method: row.cited_methods[position]})
CREATE (proposal)-[:KB_BECAUSE]->(rule)
