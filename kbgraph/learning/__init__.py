"""Models that learn from examples, stored as plain data."""
