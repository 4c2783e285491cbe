// $prefix maps a prefix to null. A table that held nothing else goes too.
MATCH (table:_NsPrefDef)
SET table += $prefix
WITH table
WHERE isEmpty(keys(table))
DELETE table
