"""Finds what a knowledge graph is missing."""
