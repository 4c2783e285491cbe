// The relationships of a type that leave the subjects in $values for the objects in $objects.
// `kinds` counts the copies that differ in their properties.
MATCH (subject:<<subject_label>>)
WHERE subject.<<subject_key>> IN $values
MATCH (subject)-[link:<<type>>]->(object:<<object_label>>)
WHERE object.<<object_key>> IN $objects
RETURN subject.<<subject_key>> AS subject, object.<<object_key>> AS object, count(link) AS copies,
       count(DISTINCT link {.*, kb_suspect: null, kb_suspect_by: null, kb_suspect_at: null}) AS kinds,
       count(link.kb_suspect) > 0 AS is_flagged, collect(link.kb_proposal) AS amendments
