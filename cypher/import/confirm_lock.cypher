// Fails if the server has ended the transaction that holds the import lock.
RETURN true AS held
