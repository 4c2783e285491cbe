// The files and folders that have been synced. `stamp` is null while a sync is unfinished.
MATCH (source:KbSource)
RETURN source.path AS path, source.stamp AS stamp
