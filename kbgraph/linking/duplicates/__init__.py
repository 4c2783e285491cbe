"""Finds clusters of entities that are one thing inside one source, and names that mean the same."""
