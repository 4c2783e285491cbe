// One page of the rules whose name has all $words, or whose id starts with $text, ordered by the property $sort.
// 'confidence_bound' is no property, but the lower end of Wilson's 95% interval of the confidence.
// A null $method leaves out the ranker's own rules, unless there are no others.
WITH EXISTS { MATCH (other:KbRule) WHERE other.method <> 'ranking' } AS has_mined
MATCH (rule:KbRule)
WHERE CASE WHEN $method IS NULL THEN rule.method <> 'ranking' OR NOT has_mined ELSE rule.method = $method END
  AND (rule.id STARTS WITH $text OR all(word IN $words WHERE toLower(rule.name) CONTAINS word))
WITH rule, CASE
  WHEN $sort <> 'confidence_bound' THEN rule[$sort]
  ELSE (rule.support + 1.9208 - 1.96 * sqrt(rule.support * abs(1 - rule.confidence) + 0.9604)) / (rule.body_size + 3.8416)
END AS value
ORDER BY CASE WHEN $descending THEN -value ELSE value END, rule.support DESC, rule.id, rule.method
WITH collect(rule) AS rules
RETURN size(rules) AS total, [rule IN rules[$offset..$offset + $limit] | properties(rule)] AS rules
