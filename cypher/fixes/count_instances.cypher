// How many type statements lead to the node of a class.
MATCH ()-[link:<<types>>]->(:<<label>> {<<key>>: $value})
RETURN count(link) AS count
