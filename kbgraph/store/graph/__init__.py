"""Reads and writes the owner's graph: entities, relationships and properties."""
