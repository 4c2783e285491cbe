"""Finds owl:sameAs links between sources."""
