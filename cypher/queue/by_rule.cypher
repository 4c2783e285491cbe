// For each rule whose id starts with $rule, the nodes of the proposals that cite it.
// A cited rule is found even if it has no node.
CALL {
  MATCH (rule:KbRule)
  WHERE rule.id STARTS WITH $rule
  OPTIONAL MATCH (proposal:KbProposal)-[:KB_BECAUSE]->(rule)
  RETURN rule.id AS rule, proposal.id AS id
  UNION ALL
  MATCH (proposal:KbProposal)
  WHERE proposal.status IN ['pending', 'accepted', 'rejected'] AND proposal.score IS NOT NULL
  UNWIND [cited IN proposal.cited_rules WHERE cited STARTS WITH $rule] AS rule
  RETURN rule, proposal.id AS id
  UNION ALL
  MATCH (held:KbHeld)
  UNWIND [cited IN held.cited_rules WHERE cited STARTS WITH $rule] AS rule
  RETURN rule, null AS id
}
RETURN rule, collect(DISTINCT id) AS ids
