"""Reads and writes the files of property graphs: nodes with labels and properties, and relationships."""
