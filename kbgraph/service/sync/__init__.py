"""Keeps the graph equal to its source files, and the stored results true to the graph."""
