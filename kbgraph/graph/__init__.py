"""The in-memory graph: names as integers, sorted arrays of facts, types and literals."""
