"""The rule mining methods."""
