// The proposals with these $ids are no longer held: they have a node now, or are obsolete.
MATCH (held:KbHeld)
WITH held, held.ids AS ids, held.causes AS causes
WITH held, ids, causes, [position IN range(0, size(ids) - 1) WHERE NOT ids[position] IN $ids] AS kept
WHERE size(kept) < size(ids)
SET held.ids = [position IN kept | ids[position]], held.causes = [position IN kept | causes[position]]
WITH held, kept
WHERE kept = []
DELETE held
