// The relationship types in use.
CALL db.relationshipTypes() YIELD relationshipType
RETURN count(*) AS types
