"""Settles which columns of a table hold subject, predicate and object, or refuses to guess."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import pairwise

from kbgraph.errors import InputError
from kbgraph.formats.detect import suffix_of
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.tables.cell_shapes import are_numbers, shape_of
from kbgraph.formats.tables.column_check import doubt_about, needs_closer_look
from kbgraph.formats.tables.find_header import More, find_header
from kbgraph.formats.tables.first_row import is_numbering
from kbgraph.formats.tables.headers import (
    column_of,
    header_order,
    is_usual_title,
    role_of,
    title_of,
    without_directions,
)
from kbgraph.formats.tables.notations import Notation, find_notation
from kbgraph.formats.tables.table_layout import Record, TableLayout, is_comment, is_id, listed

_NUMBERED_ID = r"<?[A-Za-z]?(\d{1,18})>?"
_ALSO_OF_NODES = r"(type|label|kind|link)([ _]?(id|name|label))?"
_NO_PREDICATE = "Add a column that names the relation of each pair"
_WHOLE_NODE = re.compile(r'\(:?\w.*\{.*|\(:\w+\)|\[:\w+.*|\{"?\w+"?:.*')


def find_layout(
    file: InputFile,
    sample: Sequence[Record],
    unit: str = "line",
    *,
    header: Record | None = None,
    more: More | None = None,
    has_tabs: bool = False,
) -> TableLayout:
    """`sample` has the first rows, comments included. `header` is given if the syntax marks one."""
    more = more or (lambda: sample)
    if sample and sample[0].cells[0] == "Unnamed: 0":  # pandas' title for an index that it once saved
        sample = [Record(sample[0].number, ["", *sample[0].cells[1:]]), *sample[1:]]
    count = None if header else _row_count(sample)
    if not count:
        header = header or find_header(file, sample, unit, more)
    first = header or count
    start = first.number if first else -1

    def data(rows: Sequence[Record]) -> list[Record]:
        return [row for row in rows if row.number > start and not is_comment(row.cells)]

    rows = data(sample)
    if header:
        layout = titled_layout(file, header, rows, unit, is_declared=file.options.header_line is not None)
    elif count:
        layout = _openke_layout(file, count, rows, unit)
    else:
        layout = _untitled_layout(file, rows, unit)
        if not file.options.columns and needs_closer_look(layout.sound_triples(rows)):
            _check_columns(file, layout, data(more()), unit)
    triples = layout.sound_triples(rows)
    titles = [(header.cells[at:] or [""])[0] for at in layout.order] if header else []
    notation = find_notation(titles, triples, has_tabs=has_tabs)
    final_dot = (
        _final_dot(triples, notation, has_header=bool(header)) if layout.order[2] == layout.width - 1 else ""
    )
    if notation == "bare" and not all(":" in row[2] for row in triples):
        file.warn(
            "objects that are no IRIs are read as literals. This format has no datatypes or languages, "
            "so numbers and dates are told by their look"
        )
    scope = sha256(repr(triples).encode()).hexdigest() if header and notation in ("terms", "bare") else ""
    return replace(layout, notation=notation, blank_scope=scope, final_dot=final_dot)


def titled_layout(
    file: InputFile, header: Record, rows: Sequence[Record], unit: str = "line", *, is_declared: bool
) -> TableLayout:
    """With `is_declared`, three columns of unknown titles are taken in their order."""
    filled = [at for at, cell in enumerate(header.cells) if cell]
    if file.options.columns:
        order = _chosen(file, header.cells)
    else:
        order = _order_by_titles(file, header, rows, unit, is_declared)
    titles = [header.cells[at] if at < len(header.cells) else "" for at in order]
    place = f"header in {unit} {header.number}" if header.number else "columns"
    file.found.append(f"{place}: {', '.join(titles)}")
    if others := [header.cells[at] for at in filled if at not in order and not file.options.columns]:
        file.warn(f"{len(others)} column(s) are left out: {listed(others)}")
    return TableLayout(order, max(len(header.cells), max(order) + 1), header)


def _order_by_titles(
    file: InputFile, header: Record, rows: Sequence[Record], unit: str, is_declared: bool
) -> list[int]:
    titles = without_directions(header.cells, [row.cells for row in rows])
    if rows and sum(bool(_WHOLE_NODE.fullmatch(cell)) for cell in rows[0].cells) > 1 and len(titles[0]) == 1:
        cause = "the cells hold whole nodes. Export their names instead: RETURN a.name, type(r), b.name"
        raise file.error(cause, rows[0].number, unit)
    if order := header_order(titles):
        _check_predicate_title(file, header, order, rows, unit)
        return order
    order = _three_columns(titles, rows, is_declared) if titles == header.cells else None
    if order is None:
        raise _unknown_columns(file, header, titles, rows, unit)
    if column_of(1, titles) is None:
        _check_columns(file, TableLayout(order, len(titles), header), rows, unit)
    return order


def _three_columns(titles: list[str], rows: Sequence[Record], is_declared: bool) -> list[int] | None:
    """The order of a table of three columns, whose titles name only some of the parts or none."""
    subject, predicate, target = (column_of(role, titles) for role in range(3))
    order = [at for at, title in enumerate(titles) if title]
    if predicate is not None and (variable := re.fullmatch(r"(?i)type\((\w+)\)", titles[predicate])):
        # The relationship's own properties are neither of its ends.
        order = [at for at in order if not titles[at].startswith(variable[1] + ".")]
    if len(order) != 3:
        return None
    names = [titles[at] for at in order]
    is_known = is_numbering(names) or all(re.fullmatch(r"\?[a-z]", name) for name in names)
    # A table of nodes has a column `type` or `label` too.
    if predicate in order and not re.fullmatch(_ALSO_OF_NODES, title_of(titles[predicate])):
        ends = [at for at in order if at != predicate]
        order = [ends[0], predicate, ends[1]]
        is_known = True
    for role, at in enumerate(order):
        if role_of(titles[at]) not in (None, role) and (
            is_usual_title(titles[at]) or at in (subject, target)
        ):
            return None
    # `name,age,city` describes nodes, even if the user has called it a header.
    middle = set(_values(rows, order[1]))
    has_values = len(middle) > 1 and are_numbers(middle) and not are_numbers(_values(rows, order[0]))
    is_likely = is_declared or (subject, target) == (order[0], order[2])
    return order if is_known or (is_likely and not has_values) else None


def _unknown_columns(
    file: InputFile, header: Record, titles: list[str], rows: Sequence[Record], unit: str
) -> InputError:
    subject, target = (column_of(role, titles) for role in (0, 2))
    cause = f"the columns are {listed(header.cells)}"
    if subject is None or target is None:
        advice = (
            "Name subject, predicate and object with --columns, or add --nodes LABEL if each row is a node"
        )
        return file.error(f"{cause}. {advice}", header.number, unit)
    others = [at for at, title in enumerate(titles) if title and at not in (subject, target)]
    others = [at for at in others if title_of(titles[at]) != "id"]
    words = [at for at in others if role_of(titles[at]) == 1 or not (rows and are_numbers(_values(rows, at)))]
    if not words:
        kind = "scored pairs" if others else "pairs"
        advice = f"These look like {kind}, with no predicate. {_NO_PREDICATE}, or name one with --columns"
    elif len(words) == 1:
        names = [titles[at] for at in (subject, words[0], target)]
        advice = f"If {names[1]} holds the predicates, add --columns {_as_argument(names)}"
    else:
        advice = "Name subject, predicate and object with --columns"
    return file.error(f"{cause}. {advice}", header.number, unit)


def _check_predicate_title(
    file: InputFile, header: Record, order: list[int], rows: Sequence[Record], unit: str
) -> None:
    """A title such as `label` or `edge_id` may stand above scores, or above a name for each row."""
    title = header.cells[order[1]]
    values = _values(rows, order[1])
    if not values or re.fullmatch(r"p|r|rel|verb|pred.*|relation(ship)?", title_of(title)):
        return
    if are_numbers(values) and not all(value.lstrip("-").isdecimal() for value in values):
        cause = f"these look like scored pairs, as {title} holds fractions. {_NO_PREDICATE}"
        raise file.error(f"{cause}, or name one with --columns", header.number, unit)
    if len(values) < 6 or len(set(values)) * 10 < len(values) * 9:
        return
    for at, other in enumerate(header.cells):
        cells = _values(rows, at)
        if other and at not in order and 1 < len(set(cells)) * 3 <= len(cells) and not are_numbers(cells):
            raise file.error(
                f"{title} differs in nearly every row, unlike {other}, so it may not hold the predicates. "
                "Name subject, predicate and object with --columns",
                header.number,
                unit,
            )


def _check_columns(file: InputFile, layout: TableLayout, rows: Sequence[Record], unit: str) -> None:
    """Refuses columns that were taken by their position, if their values speak against that."""
    triples = layout.sound_triples(rows)
    doubt = doubt_about(triples)
    if doubt is None:
        return
    first, middle, last = (at + 1 for at in layout.order)
    if doubt == "scores":
        cause = (
            f"these look like scored pairs, such as '{listed(triples[0])}', with no predicate. "
            f"{_NO_PREDICATE}. Only if column {middle} does hold predicates, confirm the order with --columns"
        )
    else:
        order = (first, last, middle) if doubt == "last" else (middle, first, last)
        cause = (
            f"column {order[1]} looks more like the predicates than column {middle}, as in "
            f"'{listed(triples[0])}'. If so, add --columns {','.join(map(str, order))}. "
            "--columns also takes any other order"
        )
    raise file.error(cause, rows[0].number, unit)


def _untitled_layout(file: InputFile, rows: Sequence[Record], unit: str) -> TableLayout:
    if not rows:
        return TableLayout()
    widths = [len(row.cells) - (len(row.cells) > 3 and row.cells[-1] == ".") for row in rows]
    width = max(dict.fromkeys(widths), key=lambda each: (widths.count(each), each == 3))
    if file.options.columns:
        order = _chosen(file, [])
        return TableLayout(order, max(*widths, max(order) + 1))
    has_scores = any(re.fullmatch(r"-?\d*\.\d+", cell) for row in rows for cell in row.cells[3:])
    if suffix_of(file.short_name) == "sif" and not has_scores:
        return TableLayout(has_many_objects=True)
    if width <= 3:
        return TableLayout()
    wide = [row for row, each in zip(rows, widths, strict=True) if each == width]
    # A table need not start in the first column.
    indent = min(next(at for at, cell in enumerate(row.cells) if cell) for row in wide)
    if width - indent == 3 and not wide[0].cells[2].startswith("<"):
        return TableLayout((indent, indent + 1, indent + 2), width)
    if width == 4 and _has_ids(file, [row.cells for row in wide]):
        return TableLayout((1, 2, 3), 4, has_ids=True)
    raise file.error(
        f"found {width} columns and no header that names subject, predicate and object. Say which they "
        f"are with --columns{_example_columns(wide)}",
        wide[0].number,
        unit,
    )


def _example_columns(rows: Sequence[Record]) -> str:
    """People copy an example, so there is one only if the values bear it out."""
    triples = [row.cells[:3] for row in rows]
    counts = [len(set(column)) for column in zip(*triples, strict=True)]
    extras = {shape_of(cell) for row in rows for cell in row.cells[3:]}
    doubt = doubt_about(triples)
    if extras == {"number"} and doubt == "last":
        return ", such as --columns 1,3,2"
    if extras == {"number"} and doubt is None and counts[1] < min(counts[0], counts[2]):
        return ", such as --columns 1,2,3"
    return ": their three numbers, counted from 1 and joined by commas"


def _row_count(sample: Sequence[Record]) -> Record | None:
    """The line with which OpenKE starts a file of numbered triples."""
    if len(sample) < 2 or len(sample[0].cells) != 1 or not re.fullmatch("[0-9]{1,18}", sample[0].cells[0]):
        return None
    are_numbered = [len(row.cells) == 3 and all(map(str.isdecimal, row.cells)) for row in sample[1:]]
    return sample[0] if are_numbered[0] and sum(are_numbered) * 2 > len(are_numbered) else None


def _openke_layout(file: InputFile, count: Record, rows: Sequence[Record], unit: str) -> TableLayout:
    if file.options.columns:
        return TableLayout(_chosen(file, []), row_count=count)
    layout = TableLayout((0, 2, 1), row_count=count)
    # Other programs keep the count and change the order.
    _check_columns(file, layout, rows, unit)
    file.found.append("OpenKE's order: head, tail, relation")
    return layout


def _final_dot(triples: Sequence[Sequence[str]], notation: Notation, *, has_header: bool) -> str:
    """AMIE lets a row end in a dot. `Jr.` ends in one too, so the other rows must show which it is."""
    objects = [row[2] for row in triples]
    dotted = [name for name in objects if name.endswith(".") and len(name) > 1]
    spaced = [name for name in dotted if name[-2].isspace()]
    names = {row[0] for row in triples}
    is_known = any(name[:-1].rstrip() in names for name in dotted) and names.isdisjoint(dotted)
    is_known = (is_known and not has_header) or notation == "terms"
    if len(dotted) == len(objects) > len(spaced) and is_known:
        return r"(.) *\.$"
    names.update(objects)
    if spaced and (len(spaced) * 2 >= len(objects) or any(name[:-1].rstrip() in names for name in spaced)):
        return r"([^\s\x{A0}])[\s\x{A0}]+\.$"
    return ""


def _values(rows: Sequence[Record], at: int) -> list[str]:
    return [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]


def _as_argument(titles: Sequence[str]) -> str:
    return shlex.quote(",".join(titles))


def _chosen(file: InputFile, header: list[str]) -> list[int]:
    """--columns picks three columns, or else lists the role of each: `subject,object,predicate`."""
    columns = [str(column) for column in file.options.columns or ()]
    titles = [title_of(cell) for cell in header]
    if all(map(str.isdecimal, columns)) and not set(columns) <= set(titles):
        titles = []  # pandas' titles count from 0, and must not be mixed with positions
    described = header_order(columns)
    is_choice = len(columns) == 3 and (described is None or described[1] == 1)
    if is_choice and all(titles.count(title_of(column)) == 1 or column.isdecimal() for column in columns):
        order = [
            titles.index(title_of(column)) if titles.count(title_of(column)) == 1 else int(column) - 1
            for column in columns
        ]
        if len(set(order)) == 3 and min(order) >= 0:
            return order
    elif described:
        return (header_order(header) if set(map(title_of, columns)) <= set(titles) else None) or described
    known = f"The columns are {listed(header)}" if header else "No row has all these titles"
    raise file.error(f"--columns {','.join(columns)} does not name three different columns. {known}")


def _has_ids(file: InputFile, rows: list[list[str]]) -> bool:
    """A score or a date after the triple must not pass for an id before it."""
    ids = [cells[0] for cells in rows if cells[0]]
    if len(set(ids)) < len(ids):
        return False
    if all(map(is_id, ids)):
        file.found.append("fact ids in column 1")
        return True
    numbers = [int(found[1]) for cell in ids if (found := re.fullmatch(_NUMBERED_ID, cell))]
    second, third, last = ({cells[at] for cells in rows} for at in (1, 2, 3))
    if (
        len(numbers) == len(rows)
        and all(later == earlier + 1 for earlier, later in pairwise(numbers))
        and (len(third) < len(second) or (len(third) == len(second) and len(rows) > 1))
        and (len(third) < len(second) or not all(re.fullmatch(r"[\d.,:/TZe +-]+", cell) for cell in last))
    ):
        file.warn("the first of 4 columns counts up, so it is left out as an id. --columns chooses others")
        return True
    return False
