// Removes the rules of $method that are not among $ids.
MATCH (rule:KbRule {method: $method})
WHERE NOT rule.id IN $ids
DETACH DELETE rule
