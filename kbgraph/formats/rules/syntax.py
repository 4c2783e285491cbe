"""Helpers that the parsers and writers of all rule formats share."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from kbgraph.errors import InputError
from kbgraph.graph.vocabulary import TYPE_PREDICATES
from kbgraph.rules.clause import Atom, Clause, is_variable, with_type_atoms_as_types
from kbgraph.rules.rule import Rule

VARIABLE = re.compile(r"\?\w+")

_QUOTED_CELL = re.compile(r'"(?:[^"]|"")*"')
_MAX_COUNT = 2**63 - 1


class InexpressibleError(Exception):
    """A format cannot hold a rule. The message completes "rules that …"."""


def clause_of(head: Atom, body: Sequence[Atom], types: Iterable[tuple[str, str]] = ()) -> Clause:
    """The canonical clause. Other tools state a variable's type as an atom, which becomes a type here."""
    return with_type_atoms_as_types(head, body, types, TYPE_PREDICATES)


def normalised(text: str) -> str:
    """Names in graphs are read as NFC too."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def cells_of(line: str) -> list[str]:
    """Without the quotes that a spreadsheet puts around a cell."""
    cells = [cell.strip() for cell in line.split("\t")]
    if len(cells) == 1 or '"' not in line:
        return cells
    return [cell[1:-1].replace('""', '"') if _QUOTED_CELL.fullmatch(cell) else cell for cell in cells]


def rule_without_measures(clause: Clause, method: str = "", *, distinct: bool = False) -> Rule:
    method = method or ("associations" if clause.configuration else "horn")
    return Rule(clause, clause.render(str), method, 0, 0, 0, 0, functional_variable(clause), distinct)


def functional_variable(clause: Clause, *, subject: bool = True) -> str:
    """The head's subject or object, unless that is a constant."""
    preferred, other = clause.head[::2] if subject else clause.head[::-2]
    return preferred if is_variable(preferred) or not is_variable(other) else other


def number(cell: str, what: str) -> float:
    """Java prints decimal commas in some countries."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        raise InputError(f"the {what} {excerpt(cell)} is not a number") from None
    return value if math.isfinite(value) else 0.0


def count(cell: str, what: str) -> int:
    """AMIE prints -1 for a count that it has skipped, which is read as 0."""
    if not re.fullmatch(r"-?[0-9]{1,18}(?:[.,]0)?", cell):
        raise InputError(f"the {what} {excerpt(cell)} is not a whole number")
    return max(0, int(cell.replace(",", ".").partition(".")[0]))


def head_size_from(support: int, head_coverage: float) -> int:
    return round(min(support / head_coverage, _MAX_COUNT)) if head_coverage > 0 else 0


def check_counts(rule: Rule) -> Rule:
    if any(0 < size < rule.support for size in (rule.body_size, rule.pca_body_size)):
        raise InputError(f"the support, {rule.support:,}, is larger than the body size")
    return rule


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:59] + "…")
