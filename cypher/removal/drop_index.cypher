// Drops one of our indexes.
DROP INDEX <<name>> IF EXISTS
