// $prefixes maps each new prefix to its namespace, as neosemantics stores them.
MERGE (table:_NsPrefDef)
SET table += $prefixes
