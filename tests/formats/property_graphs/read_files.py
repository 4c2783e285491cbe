"""A property graph as plain lists."""

from kbgraph.formats.file_options import File
from kbgraph.formats.property_graphs.reader import PropertyGraphReader
from kbgraph.formats.triple_sources import read_statements


def read(*sources, **options):
    """The nodes as (labels, properties), and the relationships as (start, type, end, properties)."""
    listed = [File(each, **options) if hasattr(each, "__fspath__") else each for each in sources]
    reader = PropertyGraphReader(listed)
    assert not list(read_statements(listed, reader))
    graph = reader.graph()
    nodes = [(":".join(labels), own) for labels, own in zip(graph.labels, graph.properties, strict=True)]
    return nodes, list(zip(graph.starts, graph.types, graph.ends, graph.relationship_properties, strict=True))


def typed(value):
    """For a comparison that tells 1 from 1.0 and True."""
    return repr(value)
