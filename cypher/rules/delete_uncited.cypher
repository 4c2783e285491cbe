// The ranker's own rules are kept only while a proposal that is pending or decided cites them.
MATCH (rule:KbRule {method: 'ranking'})
WHERE NOT EXISTS { (rule)<-[:KB_BECAUSE]-(proposal) WHERE proposal.status <> 'obsolete' }
DETACH DELETE rule
