"""Turns a table's cells into statements: `<...>` is an IRI, and `"..."@en` is a literal."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import TEXT, link_table, map_strings_where
from kbgraph.formats.tables.notations import in_plain_notation
from kbgraph.formats.tables.table_layout import TableLayout
from kbgraph.formats.terms import LANGUAGE_TAG, NAME_PREFIX, blank_node, name_of, parse_literal
from kbgraph.graph.statements import STATEMENTS

_LITERAL = rf'(?s)^".*"(@{LANGUAGE_TAG}|\^\^(<[^<>]*>|[^\s"<>]+))$'


def statements_of_columns(columns: Sequence[pa.ChunkedArray], layout: TableLayout) -> pa.Table:
    """Reads the three columns in the table's own notation."""
    subjects, predicates, objects = columns
    if layout.final_dot:
        objects = pc.replace_substring_regex(objects, layout.final_dot, r"\1")
    if layout.blank_scope:
        subjects = _with_own_blank_nodes(subjects, layout.blank_scope)
        objects = _with_own_blank_nodes(objects, layout.blank_scope)
    return statements_of_cells(*in_plain_notation(layout.notation, [subjects, predicates, objects]))


def statements_of_cells(
    subjects: pa.ChunkedArray, predicates: pa.ChunkedArray, objects: pa.ChunkedArray
) -> pa.Table:
    """Takes off AMIE's brackets and final dot. The rows keep their order.

    An object with a language tag or a datatype is a literal. Any other cell is a name as typed.
    """
    has_dot = pc.ends_with(objects, ".")
    if pc.any(has_dot).as_py():
        bare = pc.utf8_rtrim(pc.utf8_slice_codeunits(objects, 0, -1), " ")
        is_term = pc.or_(_is_bracketed(bare), pc.and_(_is_bracketed(predicates), pc.starts_with(bare, '"')))
        objects = pc.if_else(pc.and_(has_dot, is_term), bare, objects)

    table = link_table(_names(subjects), _names(predicates), _names(objects))
    if not pc.any(pc.starts_with(objects, '"')).as_py():
        return table
    is_literal = pc.match_substring_regex(objects, _LITERAL).combine_chunks()
    literals = [parse_literal(term) or (term, None, None) for term in objects.filter(is_literal).to_pylist()]
    if not literals:
        return table
    replaced = (
        pc.replace_with_mask(column.combine_chunks(), is_literal, pa.array(parts, TEXT))
        for column, parts in zip(table.columns[2:], zip(*literals, strict=True), strict=True)
    )
    return pa.Table.from_arrays([*table.columns[:2], *replaced], schema=STATEMENTS)


def _with_own_blank_nodes(cells: pa.ChunkedArray, scope: str) -> pa.ChunkedArray:
    return map_strings_where(cells, pc.starts_with(cells, "_:"), lambda cell: blank_node(scope, cell[2:]))


def _names(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    bracketed = _is_bracketed(cells)
    if not pc.any(bracketed).as_py():
        return cells
    inner = pc.utf8_slice_codeunits(cells, 1, -1)
    # `<>` is a name as it stands, and so is `<b>bold</b>`.
    bracketed = pc.and_not(bracketed, pc.or_(pc.equal(cells, "<>"), pc.match_substring(inner, "</")))
    cells = pc.if_else(bracketed, inner, cells)
    return map_strings_where(cells, pc.and_(bracketed, pc.starts_with(cells, NAME_PREFIX)), name_of)


def _is_bracketed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.and_(pc.starts_with(cells, "<"), pc.ends_with(cells, ">"))
