"""Statements as plain tuples."""

from kbgraph.formats.file_options import File
from kbgraph.formats.triple_sources import read_statements


def listed(path, **options):
    return [
        tuple(row.values()) for batch in read_statements([File(path, **options)]) for row in batch.to_pylist()
    ]


def triples(path, **options):
    return [row[:3] for row in listed(path, **options)]
