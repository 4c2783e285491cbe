"""Reads and writes files: triples as RDF or tables, and rules in kbgraph's and other miners' formats."""
