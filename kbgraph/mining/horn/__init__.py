"""Closed Horn rules with AMIE's measures."""
