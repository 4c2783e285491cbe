"""What the sync service keeps in the database."""
