// The held proposals that may fit. A parameter that is null does not filter.
MATCH (held:KbHeld)
WHERE ($origin IS NULL OR held.origin = $origin) AND ($kind IS NULL OR $kind IN held.kinds)
  AND ($cause IS NULL OR $cause IN held.causes) AND held.best_score >= coalesce($min_score, 0)
RETURN held.ids AS ids, held.data AS data, coalesce(held.scored_ids, []) AS scored_ids,
       [score IN coalesce(held.scores, []) | score] AS scores
