"""Detects the delimiter of a text table, and splits its lines into cells."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from kbgraph.formats.detect import suffix_of
from kbgraph.formats.file_options import DELIMITERS
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.tables.headers import header_order
from kbgraph.formats.tables.table_layout import TITLE_ROWS, BadRowError, trim_cells

DELIMITER_NAMES = {delimiter: name for name, delimiter in DELIMITERS.items()}

_QUOTED = r'"(?:[^"]++|"")*+"'
_BACKSLASHED = r'"(?:[^"\\]++|\\.)*+"'
_ANNOTATED = r'"(?:[^"\\]++|\\.)*+"(?:@[A-Za-z][\w-]*|\^\^(?:<[^<>]*>|[\w:]+))'


# How a quote is written inside a quoted cell. With "none", quotes are left to the table's notation.
Escape = Literal["doubled", "doubled or backslash", "backslash", "none"]


class OpenQuoteError(BadRowError):
    """A quote is still open at the end of the line, so the row may go on in the next."""


class Dialect:
    """Splits a line into cells, by one delimiter and its rules for quotes.

    Between tabs a quote may be part of a name, so there it is taken off only where it has a reason.
    """

    def __init__(
        self, delimiter: str, *, always_unquotes: bool = False, escape: Escape = "doubled or backslash"
    ) -> None:
        self.delimiter = delimiter
        self.always_unquotes = always_unquotes or delimiter != "\t"
        self.escape = escape

    def cells(self, line: str) -> list[str]:
        if self.escape == "none":
            return trim_cells(line.split(self.delimiter))
        if self.delimiter == " ":
            line = line.strip(" \t\r\n")
            if line.startswith("# "):
                first, *others = re.split(r"[ \t]+", line[2:].lstrip())
                return ["# " + first, *others]
            if '"' not in line and "<" not in line:
                return trim_cells(re.split(r"[ \t]+", line))
        elif '"' not in line and ("<" not in line or self.delimiter == "\t"):
            return trim_cells(line.split(self.delimiter))
        return trim_cells(self._unquoted(self._split(line.rstrip("\r\n"))))

    def breaks_only_in_quotes(self, lines: str) -> bool:
        return all(is_quoted or "\n" not in cell for cell, is_quoted in self._split(lines.strip()))

    def is_quoting(self, line: str) -> bool:
        """Whether a line of TSV shows that its writer quotes names: no literal is a subject or predicate."""
        return (
            any(re.fullmatch(_QUOTED, cell.strip()) for cell in line.split("\t")[:-1][:2]) and "<" not in line
        )

    def needs_backslashes(self, line: str) -> bool:
        """Whether a line has a cell that makes sense only if `\\"` stands for a quote."""
        if '\\"' not in line or not self.always_unquotes:
            return False
        try:
            cells = Dialect(self.delimiter, always_unquotes=True, escape="backslash")._split(line.strip())
        except OpenQuoteError:
            return False
        is_sound = all(is_quoted or '"' not in cell for cell, is_quoted in cells)
        return is_sound and any(is_quoted and not re.fullmatch(_QUOTED, cell) for cell, is_quoted in cells)

    def _split(self, line: str) -> list[tuple[str, bool]]:
        """Each cell as written, and whether the whole of it is in quotes."""
        cells = []
        position = 0
        while found := self._cell.match(line, position):
            cells.append((found[2], True) if found[2] else (found[1], False))
            if not found[3]:
                return cells
            position = found.end()
        raise OpenQuoteError("a quote is never closed")

    @cached_property
    def _cell(self) -> re.Pattern[str]:
        if self.delimiter == " ":
            pad = ""
            end = r"[ \t]+"
            plain = r"[^ \t]*+"
        else:
            end = re.escape(self.delimiter)
            pad = "[ \u00a0]*+"
            plain = rf"[^{end}]*+"
        bracketed = "(?!)" if self.delimiter == "\t" else r"<[^<>]*+>\.?"
        not_open = r'(?!"(?:[^"]++|"")*+\Z)'
        quoted = _QUOTED
        if self.escape == "backslash":
            quoted = f"{_BACKSLASHED}|{_QUOTED}"
        elif self.escape == "doubled or backslash" and self.always_unquotes:
            quoted = f"{_QUOTED}|{_BACKSLASHED}"
        return re.compile(
            rf"{pad}(({quoted}){pad}|(?:{_ANNOTATED}\.?|{bracketed}){pad}|{not_open}{plain})({end}|\Z)",
            re.DOTALL,
        )

    def _unquoted(self, cells: list[tuple[str, bool]]) -> list[str]:
        every = self.always_unquotes or (len(cells) > 2 and cells[1][1])
        # Spreadsheets quote the cells that hold a quote, a comma, a tab or a line break.
        reasons = '"\t\r\n' if any(cell.startswith("<") for cell, _ in cells[1:3]) else '"\t\r\n,'
        return [
            self._unescaped(cell)
            if is_quoted and (every or any(reason in cell[1:-1] for reason in reasons))
            else cell
            for cell, is_quoted in cells
        ]

    def _unescaped(self, cell: str) -> str:
        prefers_backslash = self.escape == "backslash" and re.fullmatch(_BACKSLASHED, cell, re.DOTALL)
        if "\\" in cell and (prefers_backslash or not re.fullmatch(_QUOTED, cell)):
            return re.sub(r'\\(["\\])', r"\1", cell[1:-1])
        return cell[1:-1].replace('""', '"')


def find_dialect(file: InputFile, delimiter: str, lines: Sequence[str]) -> Dialect:
    """Settles from the first lines how cells are quoted."""
    if delimiter == "\t" and _has_own_quotes([trim_cells(line.split("\t")) for line in lines]):
        return Dialect(delimiter, escape="none")
    dialect = Dialect(delimiter)
    unquotes = any('"' in line and dialect.is_quoting(line) for line in lines)
    if file.options.strict:
        return Dialect(delimiter, always_unquotes=unquotes, escape="doubled")
    dialect = Dialect(delimiter, always_unquotes=unquotes)
    if any(map(dialect.needs_backslashes, lines)):
        return Dialect(delimiter, always_unquotes=True, escape="backslash")
    return dialect


def _has_own_quotes(rows: Sequence[list[str]]) -> bool:
    """Whether these rows of TSV are SPARQL's or KGTK's, where a quote marks a literal."""
    rows = [cells for cells in rows if len(cells) >= 3 and not cells[0].startswith("#")]
    if not rows or any(re.match(r'"""[^"]|"[^"]*[^"\\]""[^"]', cell) for cells in rows for cell in cells):
        return False  # a spreadsheet has saved them, and added its own quotes
    if all(cell.startswith("?") for cell in rows[0]):
        return any("<" in cell or '"@' in cell for cells in rows for cell in cells)
    are_terms = all(re.match(r"<\w+://", cells[1]) and cells[0].startswith(("<", "_:")) for cells in rows)
    return are_terms or {"node1", "label", "node2"} <= set(rows[0])


def find_delimiter(file: InputFile, numbered: Sequence[tuple[int, str]]) -> str:
    """`numbered` has the first lines that are not blank."""
    if given := file.options.delimiter or ("\t" if file.options.format == "tsv" else None):
        return given
    lines = [line for _, line in numbered if not line.startswith("#")] or [line for _, line in numbered]
    if suffix_of(file.short_name) == "sif" and not any(re.search("[,;|]", line) for line in lines[:1]):
        return "\t" if any("\t" in line.strip() for line in lines) else " "
    if len(lines) > 1 and lines[0].strip().isdecimal():
        lines = lines[1:]  # a count of the rows
        if all(re.fullmatch(r"\d+ +\d+ +\d+", line.strip()) for line in lines):
            return " "
    if sum(line.strip().count("\t") >= 2 for line in lines) * 2 > len(lines) or not lines:
        return "\t"
    rows = {delimiter: [_cells(Dialect(delimiter), line) for line in lines] for delimiter in "\t,;| "}
    for delimiter, table in rows.items():
        if any(header_order(cells) and (delimiter != " " or len(cells) == 3) for cells in table[:TITLE_ROWS]):
            return delimiter
    # How many lines have the usual number of cells, if that is at least three.
    fit = {
        delimiter: max(Counter(len(cells) for cells in table if len(cells) >= 3).values(), default=0)
        for delimiter, table in rows.items()
    }
    split = {delimiter: sum(len(cells) > 1 for cells in table) for delimiter, table in rows.items()}
    best = [each for each in "\t,;|" if fit[each] == max(fit[other] for other in "\t,;|") and fit[each]]
    if best and (fit[best[0]] * 2 >= len(lines) or fit[best[0]] >= fit[" "]):
        if len(best) == 1 or best[0] == "\t":
            return best[0]
        names = " or ".join(DELIMITER_NAMES[each] for each in best)
        raise file.error(f"the columns could be separated by {names}. Say which with --delimiter")
    other = max("\t,;|", key=split.__getitem__)
    if split[other] * 2 > len(lines):
        name = DELIMITER_NAMES[other]
        or_spaces = ", or add --delimiter space if spaces separate them" if fit[" "] * 2 > len(lines) else ""
        cause = (
            f"expected 3 columns (subject, predicate, object), but found 2, separated by {name}{or_spaces}"
        )
        raise file.error(cause, numbered[0][0])
    # Any prose has words, so spaces must give a table beyond doubt.
    has_brackets = lines[0].lstrip().startswith("<")
    if fit[" "] * 2 > len(lines) and (len(lines) > 1 or has_brackets):
        return " "
    raise file.error(
        "the format is not recognised: it is not RDF, and no delimiter gives rows of three columns. "
        "Name it with --delimiter or --input-format"
    )


def _cells(dialect: Dialect, line: str) -> list[str]:
    try:
        return dialect.cells(line)
    except OpenQuoteError:
        return _cells(dialect, line + '"')
