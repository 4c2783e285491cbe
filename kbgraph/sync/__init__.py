"""Keeps stored results up to date as the graph and its source files change."""
