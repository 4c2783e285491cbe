// As store_scores, for held proposals. $scores is a map by id.
MATCH (held:KbHeld)
WITH held, [id IN held.ids WHERE $scores[id] IS NOT NULL] AS ids
WITH held, ids, [id IN ids | $scores[id]] AS scores
WHERE size(ids) = size(held.ids) AND scores <> coalesce(held.scores, [])
SET held.scored_ids = ids, held.scores = scores,
    held.best_score = reduce(best = 0.0, score IN scores | CASE WHEN score > best THEN score ELSE best END)
