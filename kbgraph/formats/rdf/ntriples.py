"""Speeds up N-Triples by splitting simple lines, which are most lines of most dumps, with Arrow."""

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import TEXT, link_table
from kbgraph.formats.terms import XSD_STRING
from kbgraph.graph.statements import STATEMENTS

# Only what is certainly valid and needs no unescaping. The real parser judges every other line.
_CHARACTER = r"(?:[\w.~!$&'()*+,;=:@/?\-\x{A0}-\x{D7FF}]|%[0-9A-Fa-f]{2})"
_IRI = rf"<(?:https?://[\w.-]+/|urn:){_CHARACTER}*(?:#{_CHARACTER}*)?>"
_SIMPLE_LINE = rf'^{_IRI} {_IRI} (?:{_IRI}|"[^"\\\r]*") \.\r?$'


def split_simple_lines(block: bytes) -> tuple[pa.Table, bytes]:
    """The statements of the simple lines in `block`, and the text of all its other lines."""
    try:
        whole = pa.array([block], pa.large_binary()).cast(TEXT)
    except pa.ArrowInvalid:
        return STATEMENTS.empty_table(), block
    lines = pc.split_pattern(whole, "\n").flatten()
    is_simple = pc.match_substring_regex(lines, _SIMPLE_LINE)
    other_lines = "\n".join(lines.filter(pc.invert(is_simple)).to_pylist()).encode()

    parts = pc.split_pattern(pc.ascii_rtrim(lines.filter(is_simple), "\r"), " ", max_splits=2)
    subjects, predicates, objects = (pc.list_element(parts, position) for position in range(3))
    table = link_table(_inner(subjects, -1), _inner(predicates, -1), _inner(objects, -len("> .")))
    datatypes = pc.if_else(pc.starts_with(objects, '"'), pa.scalar(XSD_STRING, TEXT), None)
    return table.set_column(3, "datatype", datatypes), other_lines


def _inner(terms: pa.Array, stop: int) -> pa.Array:
    return pc.binary_slice(terms.view(pa.large_binary()), 1, stop).view(TEXT)
