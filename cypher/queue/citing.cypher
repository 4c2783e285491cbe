// For each rule whose id starts with $rule, the proposals that cite it.
MATCH (rule:KbRule)
WHERE rule.id STARTS WITH $rule
OPTIONAL MATCH (proposal:KbProposal)-[:KB_BECAUSE]->(rule)
RETURN rule.id AS rule, collect(DISTINCT proposal.id) AS ids
