// The single properties that a constraint makes unique among the nodes of a label. Node keys come first.
SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties
WHERE entityType = 'NODE' AND size(properties) = 1 AND (type ENDS WITH 'UNIQUENESS' OR type ENDS WITH 'KEY')
RETURN labelsOrTypes[0] AS label, properties[0] AS key, type ENDS WITH 'KEY' AS is_key
ORDER BY is_key DESC, key <> 'id', key
