// Deletes up to $most entries of the plugin's journal.
MATCH (change:KbChange)
WITH change LIMIT $most
DELETE change
RETURN count(*) AS drained
