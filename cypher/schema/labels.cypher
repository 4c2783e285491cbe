// The labels that some node has.
CALL db.labels() YIELD label
RETURN label
