"""Reads triples from tables: delimited text, Excel workbooks and Parquet."""
