// As slices.cypher, for a graph whose entities share no label.
MATCH (node)
RETURN id(node) / $size AS slice, min(id(node)) AS first, max(id(node)) AS last
ORDER BY slice
