// Best rules
// The rules that are most often right, among those with at least ten examples.
MATCH (rule:KbRule)
WHERE rule.method <> 'ranking' AND rule.support >= 10
RETURN rule.name AS rule, round(rule.confidence, 3) AS confidence, round(rule.pca_confidence, 3) AS pca,
       rule.support AS support, rule.method AS method, rule.id AS id
ORDER BY confidence DESC, support DESC
LIMIT 25
