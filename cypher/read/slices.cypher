// The ranges of internal ids that hold entities: slice n starts at n * $size.
MATCH (node:Resource)
RETURN id(node) / $size AS slice, min(id(node)) AS first, max(id(node)) AS last
ORDER BY slice
