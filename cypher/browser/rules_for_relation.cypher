// Rules for a relation
// Put part of a relation's name between the quotes. Each rule points to what it predicts and to what it needs.
WITH '' AS wanted
MATCH (rule:KbRule)-[:KB_HEAD]->(head:KbRelation)
WHERE toLower(head.name) CONTAINS toLower(wanted)
WITH rule ORDER BY rule.confidence DESC, rule.support DESC LIMIT 15
MATCH (rule)-[part:KB_HEAD|KB_BODY]->(relation:KbRelation)
RETURN rule, part, relation
