// The relationships among a few nodes, given by their internal ids.
MATCH (node) WHERE id(node) IN $ids
WITH collect(node) AS nodes
UNWIND nodes AS subject
UNWIND nodes AS object
MATCH (subject)-[link]->(object)
RETURN id(link) AS id, id(subject) AS start, type(link) AS type, id(object) AS end, properties(link) AS properties
