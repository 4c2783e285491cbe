// For each rule whose id starts with $rule, the proposals that cite it.
// A decided proposal is found even if its rule is not stored now.
CALL {
  MATCH (rule:KbRule)
  WHERE rule.id STARTS WITH $rule
  OPTIONAL MATCH (proposal:KbProposal)-[:KB_BECAUSE]->(rule)
  RETURN rule.id AS rule, proposal.id AS id
  UNION ALL
  MATCH (proposal:KbProposal)
  WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL
  UNWIND [cited IN proposal.cited_rules WHERE cited STARTS WITH $rule] AS rule
  RETURN rule, proposal.id AS id
}
RETURN rule, collect(DISTINCT id) AS ids
