// Every property key that the database has ever had.
CALL db.propertyKeys() YIELD propertyKey
RETURN propertyKey AS key
