"""Reads and writes kbgraph's own nodes: rules, proposals, decisions and backups."""
