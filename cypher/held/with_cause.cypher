// The held proposals that have a cause.
MATCH (held:KbHeld)
WITH held, held.ids AS ids, held.causes AS causes
WITH held, [position IN range(0, size(ids) - 1) WHERE causes[position] <> '' | ids[position]] AS ids
WHERE ids <> []
RETURN ids, held.data AS data
