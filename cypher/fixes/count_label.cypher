// How many nodes a rename would change.
MATCH (node:<<label>>)
RETURN count(node) AS count
