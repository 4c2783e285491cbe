"""The default method: a matcher that trains itself on the links that a graph has."""
