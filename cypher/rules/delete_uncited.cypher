// The ranker's own rules are kept only while a proposal that is pending or decided cites them.
WITH COLLECT { MATCH (held:KbHeld) UNWIND held.cited_rules AS id RETURN DISTINCT id } AS held_rules
MATCH (rule:KbRule {method: 'ranking'})
WHERE NOT EXISTS { (rule)<-[:KB_BECAUSE]-(proposal) WHERE proposal.status <> 'obsolete' }
  AND NOT rule.id IN held_rules
DETACH DELETE rule
