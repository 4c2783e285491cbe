// How many relationships the graph has, apart from kbgraph's own. Both counts come from the count store.
CALL { MATCH ()-[link]->() RETURN count(link) AS links }
CALL { MATCH ()-[link:KB_HEAD|KB_BODY|KB_BECAUSE|KB_ABOUT|KB_WEIGHS]->() RETURN count(link) AS own_links }
RETURN links - own_links AS count
