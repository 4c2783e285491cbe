// Deletes up to $limit entries of the plugin's journal.
MATCH (change:KbChange)
WITH change LIMIT $limit
DELETE change
RETURN count(*) AS drained
