// The ids of the ranker's own rules: those that have a node, and those that proposals cite, the best first.
RETURN COLLECT { MATCH (rule:KbRule {method: 'ranking'}) RETURN rule.id } AS with_node,
       COLLECT {
         MATCH (proposal:KbProposal)
         WHERE proposal.status <> 'obsolete'
         WITH proposal ORDER BY proposal.first_score DESC, proposal.rank
         UNWIND range(0, size(proposal.cited_rules) - 1) AS position
         WITH proposal, position WHERE proposal.cited_methods[position] = 'ranking'
         RETURN [proposal.cited_rules[position], EXISTS { (proposal)<-[:KB_ABOUT]-() }]
       } AS by_nodes,
       COLLECT { MATCH (held:KbHeld) UNWIND held.cited_rules AS id RETURN DISTINCT id } AS by_held
