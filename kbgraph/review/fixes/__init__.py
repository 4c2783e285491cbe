"""Writes the Cypher script that deletes, replaces, merges and renames what reviewers have accepted."""
