// The rules of $method with these $ids.
UNWIND $ids AS id
MATCH (rule:KbRule {id: id, method: $method})
RETURN properties(rule) AS rule
