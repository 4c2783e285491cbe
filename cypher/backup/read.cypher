// Every proposal that has a history, with that history, and how the graph is read.
// `rules` are the ranker's own that decided proposals cite.
OPTIONAL MATCH (meta:KbMeta)
RETURN meta.scope AS scope, meta.keys AS keys,
       COLLECT {
         MATCH (decision:KbDecision)-[:KB_ABOUT]->(proposal:KbProposal)
         WITH proposal, collect(properties(decision)) AS decisions
         RETURN [properties(proposal), decisions] ORDER BY proposal.id
       } AS histories,
       COLLECT {
         MATCH (rule:KbRule {method: 'ranking'})
         WHERE EXISTS { (rule)<-[:KB_BECAUSE]-(proposal) WHERE proposal.status IN ['accepted', 'rejected'] }
         RETURN properties(rule) ORDER BY rule.id
       } AS rules
