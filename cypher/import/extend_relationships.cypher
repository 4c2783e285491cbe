// Adds properties to the relationships with these internal ids.
UNWIND range(0, size($ids) - 1) AS position
MATCH ()-[link]->() WHERE id(link) = $ids[position]
SET link += $properties[position]
RETURN collect(id(link)) AS ids
