// Fails where the login or the database is read-only. Its transaction is always rolled back.
CREATE ()
