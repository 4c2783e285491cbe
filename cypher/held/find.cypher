// The held proposals whose id is one of $ids, or begins with one of $starts.
MATCH (held:KbHeld)
WITH held, [id IN held.ids WHERE id IN $ids OR any(start IN $starts WHERE id STARTS WITH start)] AS ids
WHERE ids <> []
RETURN ids, held.data AS data, coalesce(held.scored_ids, []) AS scored_ids,
       [score IN coalesce(held.scores, []) | score] AS scores
