// How many nodes answer to the name that a reviewer has given.
MATCH (node:<<label>> {<<key>>: $value})
RETURN count(node) AS count
