"""Relation composition: forward paths that one relation shortens."""
