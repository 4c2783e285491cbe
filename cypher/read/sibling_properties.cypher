// The properties of the owner's first relationships of one type between two labels, each with its commonest type.
// `is_shared` says that all of them have it.
MATCH (:<<subject_label>>)-[link:<<type>>]->(:<<object_label>>)
WHERE link.kb_amended IS NULL
WITH link LIMIT $limit
WITH collect(link) AS links
UNWIND links AS link
UNWIND [key IN keys(link) WHERE NOT key STARTS WITH 'kb_'] AS key
WITH size(links) AS siblings, key, replace(valueType(link[key]), ' NOT NULL', '') AS type,
     count(*) AS uses, head(collect(link))[key] AS example
ORDER BY uses DESC, type
WITH siblings, key, sum(uses) AS holders, collect(type)[0] AS type, collect(example)[0] AS example
RETURN key, type, holders = siblings AND siblings > 1 AS is_shared,
       CASE WHEN example IS :: LIST<ANY> THEN [item IN example[..3] | toStringOrNull(item)]
            ELSE [toStringOrNull(example)] END AS example
ORDER BY key
