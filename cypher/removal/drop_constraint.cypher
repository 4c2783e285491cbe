// Drops one of our constraints, and its index.
DROP CONSTRAINT <<name>> IF EXISTS
