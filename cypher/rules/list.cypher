// Stored rules, best first. A null parameter does not filter; $head and $relation are lists of KbRelation uris.
MATCH (rule:KbRule)
WHERE CASE WHEN $method IS NULL THEN rule.method <> 'ranking' OR $id IS NOT NULL ELSE rule.method = $method END
  AND ($id IS NULL OR rule.id STARTS WITH $id)
  AND ($configuration IS NULL OR rule.configuration = $configuration)
  AND rule.support >= coalesce($min_support, 0)
  AND rule.confidence >= coalesce($min_confidence, 0)
  AND rule.pca_confidence >= coalesce($min_pca, 0)
  AND rule.head_coverage >= coalesce($min_head_coverage, 0)
  AND ($head IS NULL OR EXISTS { (rule)-[:KB_HEAD]->(relation) WHERE relation.uri IN $head })
  AND ($relation IS NULL OR EXISTS { (rule)-->(relation:KbRelation) WHERE relation.uri IN $relation })
RETURN properties(rule) AS rule
ORDER BY rule.confidence DESC, rule.support DESC, rule.text, rule.method
LIMIT coalesce($top, 9007199254740991)
