// The sets of properties that a constraint makes unique among the nodes of a label.
SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties
WHERE entityType = 'NODE' AND (type ENDS WITH 'UNIQUENESS' OR type ENDS WITH 'KEY')
RETURN labelsOrTypes[0] AS label, properties AS keys
ORDER BY label, keys
