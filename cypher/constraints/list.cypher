// The best $top constraints of one status. Any parameter that is null does not filter.
MATCH (stored:KbConstraint {status: $status})
WHERE ($family IS NULL OR stored.family = $family) AND ($scope IS NULL OR stored.scope = $scope)
  AND ($predicate IS NULL OR stored.predicate = $predicate)
WITH stored ORDER BY stored.rank, stored.id LIMIT coalesce($top, 9007199254740991)
RETURN properties(stored) AS stored
