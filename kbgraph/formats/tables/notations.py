"""Reads the literals of tables that have a notation for them: SPARQL's results and KGTK's edge files."""

import re
from collections.abc import Sequence
from typing import Literal as OneOf

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import map_strings_where
from kbgraph.formats.tables.headers import PARTS, title_of
from kbgraph.graph.vocabulary import XSD

# "terms" is Turtle's: <iri>, "text" and 42. In "bare", as in SPARQL's CSV, whatever is no IRI is a literal.
Notation = OneOf["plain", "terms", "bare", "kgtk"]

_IRI_TERM = re.compile(r"<(?!urn:kbgraph:name:)(\w+://|urn:)[^<>\s]*>")
_BARE_IRI = re.compile(r"https?://\S+")
_TEXT_TERM = r'".*"(@[\w-]+|\^\^\S+)?'
_KGTK_TEXT = re.compile(r"'(.*)'@([A-Za-z]{2,3}(?:-[A-Za-z0-9]+)*)", re.DOTALL)
_KGTK_DATE = re.compile(r"\^([+-]?\d{4,})(-\d\d)?(-\d\d)?(T[\d:.]+(?:Z|[+-][\d:]+)?)?(?:/(\d+))?")
_KGTK_MEASURE = re.compile(
    r"[+-]?[\d.]+([eE][+-]?\d+)?(\[[^\]]*\]\w*|Q\d+|[a-zA-Z]{1,3})|@[+-]?[\d.]+/[+-]?[\d.]+"
)
_DATATYPES = {
    "integer": re.compile(r"[+-]?[0-9]+"),
    "decimal": re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    "double": re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+"),
    "boolean": re.compile("true|false"),
}
_DATES = {
    "date": re.compile(r"-?\d{4,}-\d\d-\d\d"),
    "dateTime": re.compile(r"-?\d{4,}-\d\d-\d\dT\d\d:\d\d:[\d.]+(Z|[+-]\d\d:\d\d)?"),
}
# The cells that may be literals. The others are spared a call to Python.
_CANDIDATES = {
    "terms": r"""^(["'+\-.0-9]|(true|false)$)""",
    "kgtk": r"""^(["'^@+\-.0-9]|(True|False)$)""",
}


def is_kgtk_literal(cell: str) -> bool:
    """Only the forms that no other table has."""
    return bool(_KGTK_TEXT.fullmatch(cell) or _KGTK_DATE.fullmatch(cell))


def find_notation(titles: Sequence[str], triples: Sequence[Sequence[str]], *, has_tabs: bool) -> Notation:
    """`titles` and each of `triples` are in the order subject, predicate, object."""
    if not triples:
        return "plain"
    are_variables = bool(titles) and all(title.startswith("?") for title in titles)
    has_quotes = any(re.fullmatch('".*"', row[2]) for row in triples)
    # A spreadsheet has taken the quotes off the texts.
    if are_variables and not has_quotes and all(_IRI_TERM.fullmatch(row[1]) for row in triples):
        words = {row[2] for row in triples if re.fullmatch(r"[^\W\d][^:]*", row[2])}
        if words - {"true", "false"}:
            return "bare"
    if all(
        (_IRI_TERM.fullmatch(predicate) and subject.startswith(("<", "_:", '"')))
        or re.fullmatch(_TEXT_TERM, predicate)
        for subject, predicate, _ in triples
    ):
        return "terms"
    names = tuple(map(title_of, titles))
    is_kgtk = has_tabs and names[::2] == ("node1", "node2") and (names[1] == "label" or has_quotes)
    if is_kgtk or any(is_kgtk_literal(row[2]) for row in triples):
        return "kgtk"
    if are_variables and all(re.fullmatch(r"<.*>|[\w.-]*:\S+|a", row[1]) for row in triples):
        return "terms"
    # kbgraph's own TSV has these titles or none, and marks its literals.
    is_foreign = bool(titles) and not (has_tabs and names == PARTS)
    if is_foreign and all(
        _BARE_IRI.fullmatch(predicate) and re.match(r"\w+://|urn:|_:|[bt]\d+$", subject)
        for subject, predicate, _ in triples
    ):
        return "bare"
    return "plain"


def in_plain_notation(notation: Notation, columns: Sequence[pa.ChunkedArray]) -> list[pa.ChunkedArray]:
    """The three columns, with every literal written as `"text"@en` or `"text"^^<datatype>`."""
    subjects, predicates, objects = columns
    if notation == "plain":
        return list(columns)
    if notation == "bare":
        is_term = pc.match_substring_regex(
            objects, r'^(([A-Za-z][\w+.-]*|_):\S+|<.*>|".*"(@[\w-]+|\^\^\S+))$'
        )
        is_literal = pc.invert(pc.or_(is_term, pc.is_in(objects, value_set=pc.unique(subjects))))
        return [subjects, predicates, map_strings_where(objects, is_literal, _bare_literal)]

    # A literal cannot be a subject. Where one is, texts or numbers stand for the entities at both ends.
    has_text_subject = pc.match_substring_regex(subjects, f"^{_TEXT_TERM}$|^'.*'@[\\w-]+$")
    is_text = pc.match_substring_regex(objects, r"""^(".*"(@[\w-]+|\^\^\S*[#:]string>?)?|'.*'@[\w-]+)$""")
    is_name = pc.or_(pc.and_(has_text_subject, is_text), pc.and_(*map(pc.utf8_is_digit, (subjects, objects))))
    is_literal = pc.and_not(pc.match_substring_regex(objects, _CANDIDATES[notation]), is_name)
    objects = map_strings_where(objects, is_literal, _kgtk_literal if notation == "kgtk" else _turtle_literal)
    return [
        map_strings_where(subjects, has_text_subject, _text_as_name),
        map_strings_where(predicates, pc.starts_with(predicates, '"'), _text_as_name),
        map_strings_where(objects, is_name, _text_as_name),
    ]


def _text_as_name(cell: str) -> str:
    from kbgraph.formats.terms import parse_literal  # loads the RDF parser, which most tables do without

    literal = parse_literal(_kgtk_literal(cell) if cell.startswith("'") else cell)
    return literal.text if literal and literal.text else cell


def _typed(text: str, datatype: str) -> str:
    return f'"{text}"^^<{XSD}{datatype}>'


def _turtle_literal(cell: str) -> str:
    if quoted := re.fullmatch(r"""(["'])(.*)\1(@[\w-]+|\^\^\S+)?""", cell, re.DOTALL):
        return f'"{quoted[2]}"{quoted[3]}' if quoted[3] else _typed(quoted[2], "string")
    return next((_typed(cell, name) for name, pattern in _DATATYPES.items() if pattern.fullmatch(cell)), cell)


def _bare_literal(cell: str) -> str:
    is_code = re.match(r"0\d|\+", cell) is not None and not _DATES["date"].match(cell)
    kinds = (
        name for name, pattern in (_DATATYPES | _DATES).items() if not is_code and pattern.fullmatch(cell)
    )
    return _typed(cell.replace("\\", "\\\\"), next(kinds, "string"))


def _kgtk_literal(cell: str) -> str:
    if cell in ("True", "False"):
        return _typed(cell.lower(), "boolean")
    if date := _KGTK_DATE.fullmatch(cell):
        year, month, day, time, precision = date.groups()
        year = year.lstrip("+")
        # Wikidata's precisions: 9 is a year, 10 a month and 11 a day.
        level = int(precision[:3]) if precision else 14
        if level <= 9 or month in (None, "-00"):
            return _typed(year, "gYear")
        if level == 10 or day in (None, "-00"):
            return _typed(year + month, "gYearMonth")
        if level == 11 or not time:
            return _typed(year + month + day, "date")
        return _typed(year + month + day + time, "dateTime")
    term = _turtle_literal(re.sub(r"\\(.)", lambda found: "|" if found[1] == "|" else found[0], cell))
    # A quantity keeps its unit, and a place its two coordinates.
    return _typed(cell, "string") if term == cell and _KGTK_MEASURE.fullmatch(cell) else term
