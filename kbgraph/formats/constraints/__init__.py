"""Constraints in files: saved as JSON, and written as SHACL and Cypher for other tools."""
