// How many relationships delete_all.cypher would delete.
MATCH ()-[link]->()
WHERE link.kb_amended = true
RETURN count(link) AS amendments
