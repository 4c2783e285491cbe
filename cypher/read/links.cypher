// The relationships that leave the nodes with these internal ids, as integer lists for each type.
// $amended says which to take: [false] the user's, [true] accepted amendments, or both.
UNWIND $ids AS subject_id
MATCH (subject)-[link]->(object)
WHERE id(subject) = subject_id AND coalesce(link.kb_amended = true, false) IN $amended
RETURN type(link) AS type, collect(subject_id) AS subjects, collect(id(object)) AS objects
