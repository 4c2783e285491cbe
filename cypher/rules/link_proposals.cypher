// Joins proposals to those of the rules with these $ids that they cite and have no relationship to.
// That happens when a rule is stored after the proposal: it was dropped and found again, or the proposal was restored.
MATCH (proposal:KbProposal)
WHERE size(proposal.cited_rules) > COUNT { (proposal)-[:KB_BECAUSE]->() }
UNWIND range(0, size(proposal.cited_rules) - 1) AS position
WITH proposal, proposal.cited_rules[position] AS id, proposal.cited_methods[position] AS method
WHERE id IN $ids
MATCH (rule:KbRule {id: id, method: method})
MERGE (proposal)-[:KB_BECAUSE]->(rule)
