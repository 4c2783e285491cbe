"""Finds entities that are the same thing: owl:sameAs links between sources, and duplicates inside one."""
