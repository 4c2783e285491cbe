"""What brackets and quotes mean in the cells of a table."""

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import link_table, rewritten_where, tables_of
from kbgraph.formats.terms import LANGUAGE_TAG, NAME_PREFIX, name_of, parse_literal

_QUOTED = r'^"([^"]|"")+"$'
_LITERAL = rf'^".*"(@{LANGUAGE_TAG}|\^\^(<[^<>]*>|[^\s"<>]+))$'


def statements_of_cells(
    subjects: pa.ChunkedArray, predicates: pa.ChunkedArray, objects: pa.ChunkedArray
) -> pa.Table:
    """Takes off AMIE's brackets and final dot, and a spreadsheet's quotes.

    An object with a language tag or a datatype is a literal. Any other quoted cell is a name as typed.
    """
    has_dot = pc.ends_with(objects, ".")
    if pc.any(has_dot).as_py():
        bare = pc.utf8_rtrim(pc.utf8_slice_codeunits(objects, 0, -1), " ")
        is_term = pc.or_(_is_bracketed(bare), pc.and_(_is_bracketed(predicates), pc.starts_with(bare, '"')))
        objects = pc.if_else(pc.and_(has_dot, is_term), bare, objects)

    in_quoted_row = pc.and_(pc.starts_with(predicates, '"'), pc.ends_with(predicates, '"'))
    subjects, predicates, objects = (
        _unquoted(cells, in_quoted_row) for cells in (subjects, predicates, objects)
    )
    table = link_table(_names(subjects), _names(predicates), _names(objects))
    if not pc.any(pc.starts_with(objects, '"')).as_py():
        return table
    is_literal = pc.match_substring_regex(objects, _LITERAL)
    if not pc.any(is_literal).as_py():
        return table
    columns = (column.to_pylist() for column in table.filter(is_literal).columns[:3])
    literals = (
        (subject, predicate, *(parse_literal(term) or (term, None, None)))
        for subject, predicate, term in zip(*columns, strict=True)
    )
    return pa.concat_tables([table.filter(pc.invert(is_literal)), *tables_of(literals)])


def _unquoted(cells: pa.ChunkedArray, in_quoted_row: pa.ChunkedArray) -> pa.ChunkedArray:
    """Spreadsheets quote every cell, or else the cells that hold quotes, which they double."""
    if not pc.any(pc.starts_with(cells, '"')).as_py():
        return cells
    has_doubled_quotes = pc.match_substring(cells, '""')
    is_quoted = pc.and_(pc.match_substring_regex(cells, _QUOTED), pc.or_(in_quoted_row, has_doubled_quotes))
    return rewritten_where(cells, is_quoted, lambda cell: cell[1:-1].replace('""', '"'))


def _names(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    bracketed = _is_bracketed(cells)
    if not pc.any(bracketed).as_py():
        return cells
    cells = pc.if_else(bracketed, pc.utf8_slice_codeunits(cells, 1, -1), cells)
    return rewritten_where(cells, pc.and_(bracketed, pc.starts_with(cells, NAME_PREFIX)), name_of)


def _is_bracketed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.and_(pc.starts_with(cells, "<"), pc.ends_with(cells, ">"))
