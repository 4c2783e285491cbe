"""Use cases that write to the database: imports, and runs that store what they find."""
