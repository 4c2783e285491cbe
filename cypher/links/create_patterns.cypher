// Writes closed frequent patterns of sources, each with the weights of its attributes.
UNWIND $patterns AS row
CREATE (pattern:KbPattern)
SET pattern = row.properties
WITH pattern, row
UNWIND row.weights AS properties
CREATE (pattern)-[:KB_WEIGHS]->(weight:KbWeight)
SET weight = properties
