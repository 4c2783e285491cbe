"""Turns a table of rules that a spreadsheet has saved as CSV back into lines with tabs."""

import csv
import re

from kbgraph.formats.rules.amie_rules import header_columns

_NUMBER = re.compile(r"-?[\d.,]+(E-?\d+)?|NaN", re.IGNORECASE)


def saved_delimiter(line: str) -> str | None:
    """The comma or semicolon that makes `line` a header, or a rule among its measures."""
    for delimiter in ";,|" if "\t" not in line else "":
        if delimiter in line:
            tabbed = with_tabs(line, delimiter)
            cells = tabbed.split("\t")
            numbers = [bool(_NUMBER.fullmatch(cell.strip())) for cell in cells]
            is_amie = "=>" in cells[0] and numbers[1:7] == [True] * 6
            is_anyburl = numbers == [True, True, True, False] and "<=" in cells[3]
            if is_amie or is_anyburl or ("=" not in line and header_columns(tabbed)):
                return delimiter
    return None


def with_tabs(line: str, delimiter: str) -> str:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line
    # A cell that starts with a quote would lose it a second time.
    quoted = ('"' + cell.replace('"', '""') + '"' if cell.startswith('"') else cell for cell in cells)
    return "\t".join(quoted).rstrip("\t") if len(cells) > 1 else line
