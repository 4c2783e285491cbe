// Other rules for the same relation as the rule $id; first those whose bodies share most relations with it.
MATCH (rule:KbRule {id: $id})
WITH rule LIMIT 1
MATCH (rule)-[:KB_HEAD]->(:KbRelation)<-[:KB_HEAD]-(other:KbRule)
WHERE other.id <> $id AND other.method = rule.method
WITH other, COUNT { (rule)-[:KB_BODY]->()<-[:KB_BODY]-(other) } AS shared
ORDER BY shared DESC, other.confidence DESC, other.support DESC, other.id
LIMIT $limit
RETURN properties(other) AS rule
