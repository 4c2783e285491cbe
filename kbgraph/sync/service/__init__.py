"""The long-running process: its loop, the work that it takes from the database, and its metrics."""
