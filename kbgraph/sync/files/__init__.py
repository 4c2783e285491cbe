"""Keeps the graph equal to the source files that it came from."""
