"""Reads and writes rule files: AMIE's, AnyBURL's and kbgraph's own."""
