// Reaches the database, and reads nothing.
RETURN true AS is_up
