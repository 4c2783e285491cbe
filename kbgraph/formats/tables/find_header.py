"""Finds the row of a table that is its header, and refuses a table whose first row could be either."""

from collections import Counter
from collections.abc import Callable, Sequence

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.tables.first_row import judge_first_row
from kbgraph.formats.tables.headers import header_order, is_usual_title, title_of
from kbgraph.formats.tables.table_layout import TITLE_ROWS, Record, is_comment, listed

# Gives a longer sample. It is asked for only to confirm a doubt, since a sorted file starts untypically.
More = Callable[[], Sequence[Record]]

_NOT_A_HEADER = "--header-line 0 if it is a triple"


def find_header(file: InputFile, sample: Sequence[Record], unit: str, more: More) -> Record | None:
    options = file.options
    if options.header_line is not None:
        header = next((row for row in sample if row.number == options.header_line), None)
        if options.header_line and not header:
            raise file.error(
                f"--header-line names this {unit}, but it is blank or too far down", options.header_line, unit
            )
        return header
    wanted = {title_of(column) for column in map(str, options.columns or ()) if not column.isdecimal()}
    above: list[Record] = []
    for at, row in enumerate(sample):
        is_named = bool(wanted) and wanted <= set(map(title_of, row.cells))
        if is_named or _is_header(row, sample[at + 1 :]):
            following = next((each for each in sample[at + 1 :] if not is_comment(each.cells)), None)
            if is_comment(row.cells) and following and header_order(following.cells):
                continue  # it only describes the columns
            # A title has fewer cells than the header, or a blank line below it.
            alike = [each for each in above if len(each.cells) == len(row.cells) and all(each.cells)]
            if is_named or not alike or (len(alike) < 3 and alike[-1].number + 1 < row.number):
                if alike:
                    file.warn(f"'{listed(alike[0].cells)}' is above the header, and is left out as a title")
                return row
            raise file.error(
                f"'{listed(row.cells)}' looks like a header, but has triples above it. "
                f"Add --header-line {row.number} to leave those out, or {_NOT_A_HEADER}",
                row.number,
                unit,
            )
        if not is_comment(row.cells):
            above.append(row)
            if len(above) >= TITLE_ROWS:
                break
    return _unknown_header(file, above, sample, unit, more) if above else None


def _unknown_header(
    file: InputFile, top: list[Record], sample: Sequence[Record], unit: str, more: More
) -> Record | None:
    """Looks at the first row that is as wide as the table. Shorter ones above it may be titles."""
    width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    row = next((each for each in top if len(each.cells) >= max(width, 3)), top[0])
    if any(len(list(filter(None, each.cells))) >= 3 for each in top[: top.index(row)]):
        row = top[0]

    def below(rows: Sequence[Record]) -> list[list[str]]:
        # Files that were joined repeat their header.
        return [
            each.cells
            for each in rows
            if each.number > row.number and each.cells != row.cells and not is_comment(each.cells)
        ]

    verdict = judge_first_row(row.cells, below(sample))
    if verdict in ("likely", "possible"):
        verdict = judge_first_row(row.cells, below(more()))
    if verdict == "likely":
        raise file.error(
            f"'{listed(row.cells)}' may be a header. If it is, add --header-line {row.number}, with "
            f"--columns unless they are subject, predicate and object in that order. Add {_NOT_A_HEADER}. "
            "If each row describes one node, add --nodes LABEL instead",
            row.number,
            unit,
        )
    if verdict == "possible":
        file.warn(
            f"'{listed(row.cells)}' is read as a triple, but may be a header. "
            f"If it is, add --header-line {row.number}; --header-line 0 says that it is not"
        )
    return row if verdict == "certain" else None


def _is_header(row: Record, below: Sequence[Record]) -> bool:
    order = header_order(row.cells)
    if order is None:
        return False
    # `item type value` is a triple if other rows have that predicate too.
    if not all(is_usual_title(row.cells[at]) for at in order) and any(
        each.cells[order[1] :][:1] == [row.cells[order[1]]] and each.cells != row.cells for each in below
    ):
        return False
    if any(len(row.cells[at]) > 2 or row.cells[at].startswith("?") for at in order):
        return True
    # `s p o` is a header above real names, and a triple among other small examples.
    return bool(below) and all(
        len(each.cells) > max(order)
        and each.cells[order[1]] != row.cells[order[1]]
        and any(len(each.cells[at]) > 2 for at in order)
        for each in below[:5]
    )
