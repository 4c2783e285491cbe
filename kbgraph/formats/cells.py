"""What brackets and quotes mean in the cells of a table."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import link_table, rewritten_where, tables_of
from kbgraph.formats.terms import LANGUAGE_TAG, NAME_PREFIX, name_of, parse_literal

_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_ANNOTATED = rf'^".*"(@{LANGUAGE_TAG}|\^\^(<[^<>]*>|[^\s"<>]+))$'


def statements_of_cells(
    subjects: pa.ChunkedArray, predicates: pa.ChunkedArray, objects: pa.ChunkedArray
) -> pa.Table:
    """A row in brackets follows AMIE: it may end with a dot, and a quoted object is a literal.

    In any other row, quotes around a cell are a spreadsheet's, and a literal needs a tag or a datatype.
    """
    in_brackets = _is_bracketed(predicates)
    has_dot = pc.ends_with(objects, ".")
    if pc.any(has_dot).as_py():
        bare = pc.utf8_rtrim(pc.utf8_slice_codeunits(objects, 0, -1), " ")
        is_term = pc.or_(_is_bracketed(bare), pc.and_(in_brackets, pc.starts_with(bare, '"')))
        objects = pc.if_else(pc.and_(has_dot, is_term), bare, objects)

    subjects, predicates = _names(subjects), _names(predicates)
    if not pc.any(pc.starts_with(objects, '"')).as_py():
        return link_table(subjects, predicates, _names(objects))
    is_literal = pc.or_(
        pc.match_substring_regex(objects, _ANNOTATED),
        pc.and_(in_brackets, pc.match_substring_regex(objects, '^".*"$')),
    )
    links = link_table(subjects, predicates, _names(objects)).filter(pc.invert(is_literal))
    columns = (column.filter(is_literal).to_pylist() for column in (subjects, predicates, objects))
    literals = (
        (subject, predicate, *(parse_literal(term) or (term, None, None)))
        for subject, predicate, term in zip(*columns, strict=True)
    )
    return pa.concat_tables([links, *tables_of(literals)])


def _names(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    cells = rewritten_where(cells, pc.starts_with(cells, '"'), _unquoted)
    bracketed = _is_bracketed(cells)
    if not pc.any(bracketed).as_py():
        return cells
    cells = pc.if_else(bracketed, pc.utf8_slice_codeunits(cells, 1, -1), cells)
    return rewritten_where(cells, pc.starts_with(cells, NAME_PREFIX), name_of)


def _is_bracketed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.and_(pc.starts_with(cells, "<"), pc.ends_with(cells, ">"))


def _unquoted(cell: str) -> str:
    found = _QUOTED.fullmatch(cell)
    return found[1].replace('""', '"') if found else cell
