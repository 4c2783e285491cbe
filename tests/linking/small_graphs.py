"""Small graphs for the tests of linking."""

import pyarrow as pa

from kbgraph.graph.graph import Graph
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import OWL_SAME_AS, XSD


def table_of(entities, links=()):
    """`entities` maps each name to its attributes, each with a text."""
    rows = [
        (name, key, text, XSD + "string", None)
        for name, some in entities.items()
        for key, text in some.items()
    ]
    rows += [(one, OWL_SAME_AS, other, None, None) for one, other in links]
    return pa.Table.from_pylist([dict(zip(STATEMENTS.names, row, strict=True)) for row in rows], STATEMENTS)


def graph_of(entities, links=()):
    return Graph.from_statements([table_of(entities, links)])


def write(path, entities, links=()):
    lines = [
        f'<{name}> <urn:has:{key}> "{text}" .\n'
        for name, some in entities.items()
        for key, text in some.items()
    ]
    lines += [f"<{one}> <{OWL_SAME_AS}> <{other}> .\n" for one, other in links]
    path.write_text("".join(lines), encoding="utf-8")
    return path


def pairs(proposals):
    return {(each.subject, each.object) for each in proposals}
