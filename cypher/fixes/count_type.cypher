// How many relationships a rename would change.
MATCH ()-[link:<<type>>]->()
RETURN count(link) AS count
