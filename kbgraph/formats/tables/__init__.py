"""Triples in rows: delimited text, workbooks and Parquet."""
