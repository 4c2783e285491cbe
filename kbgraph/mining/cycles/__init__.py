"""Frequent predicate cycles and their rules, after RDF2Rules."""
