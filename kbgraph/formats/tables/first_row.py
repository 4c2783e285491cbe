"""Judges whether a first row is a header, where its titles do not name subject, predicate and object."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from kbgraph.formats.tables.cell_shapes import WORD_SHAPES, are_numbers, shape_of
from kbgraph.formats.tables.column_check import doubt_about
from kbgraph.formats.tables.headers import column_of, is_usual_title, role_of, title_of

# "likely" is refused as ambiguous. "possible" is read as a triple, with a warning.
Verdict = Literal["certain", "likely", "possible", "no"]
Rows = Sequence[Sequence[str]]

_CYPHER_CALL = re.compile(r"(?i)(type|id|elementId|labels|startNode|endNode|coalesce|toString)\(.+\)\S*")
_CYPHER_PROPERTY = re.compile(r"[A-Za-z]\w*\.([A-Za-z_]\w*|`.+`)")
_QUERY_LABEL = re.compile(r"\??[a-z]\w*Label")
_VARIABLE = re.compile(r"\?[A-Za-z_]\w*")
_NUMBERED = re.compile(r"(\D{0,10})(\d{1,3})")
_TITLE = re.compile(r"[^\W\d][\w ./()-]{0,39}")
_COMMON_TITLES = re.compile(
    "name|id|title|who|what|whom|person|people|user|actor|author|employee|manager|customer|parent|child|"
    "company|organi[sz]ation|city|country|place|location|product|movie|film|drug|gene|protein|disease|"
    "compound|concept|term|word|thing|node|vertex|column|col|field|left|right|first|second|role|action|"
    "category|class|score|weight|date|year|age|beziehung|quelle|ziel"
)


def judge_first_row(cells: Sequence[str], below: Rows) -> Verdict:
    """`below` has the rows that follow it."""
    filled = [(at, cell) for at, cell in enumerate(cells) if cell]
    if len(filled) < 3:
        return "no"
    columns = {at: [row[at] for row in below if at < len(row) and row[at]] for at, _ in filled}
    titles = [cell for _, cell in filled]
    middle = columns[filled[1][0]]
    if is_numbering(titles):
        return _judge_numbering(cells, titles[1], middle)
    recurring = [cell for at, cell in filled if cell in columns[at]]
    if not recurring and _has_title_syntax(titles, middle):
        return "certain"
    known = [cell for cell in titles if len(cell) > 2 and is_usual_title(cell)]
    is_telling = len(known) > 1 or any(title_of(cell).startswith(("predicate", "relation")) for cell in known)
    if is_telling and cells[1] not in columns.get(1, ()):
        return "likely"
    names = {cell for row in below for cell in row}
    if not below or names.intersection(titles) or not all(map(_TITLE.fullmatch, titles)):
        return "no"
    if all(len(cell) == 1 for cell in titles) and all(len(name) > 1 for name in names if name.isalpha()):
        if titles[1] == "r":
            return "certain"
        return "likely" if len(below) > 1 else "no"
    return _judge_new_words(filled, columns, below)


def is_numbering(titles: Sequence[str]) -> bool:
    """The titles that programs give to columns that have none: `0 1 2`, `V1 V2 V3` or `_c0 _c1 _c2`."""
    found = [each for title in titles if (each := _NUMBERED.fullmatch(title))]
    numbers = [int(each[2]) for each in found]
    return (
        len(found) == len(titles) > 0
        and len({each[1] for each in found}) == 1
        and numbers in (list(range(len(titles))), list(range(1, len(titles) + 1)))
    )


def _judge_numbering(cells: Sequence[str], title: str, middle: list[str]) -> Verdict:
    prefix = title.rstrip("0123456789")
    is_alike = any(re.fullmatch(re.escape(prefix) + r"\d+", cell) for cell in middle)
    if not cells[0] or (middle and not is_alike):
        return "certain"
    if cells[0] != "0" or not middle:
        return "no"
    return "possible" if title in middle or len(middle) < 10 else "likely"


def _has_title_syntax(titles: Sequence[str], middle: list[str]) -> bool:
    """Whether the cells are as a query names its columns, or are the titles of both ends of an edge."""
    if any(map(_CYPHER_CALL.fullmatch, titles)) and not any(map(_CYPHER_CALL.fullmatch, middle)):
        return True
    if (
        all(map(_VARIABLE.fullmatch, titles))
        or sum(bool(_QUERY_LABEL.fullmatch(each)) for each in titles) > 1
    ):
        return True
    # Hosts and file names have dots too, but then the cells of a row do not share what follows the dot.
    properties = [title.partition(".") for title in titles if _CYPHER_PROPERTY.fullmatch(title)]
    if len(properties) > 1 and all(len(variable) <= 2 or key == "name" for variable, _, key in properties):
        is_key = all(_COMMON_TITLES.search(key.lower()) or role_of(key) for _, _, key in properties)
        if is_key and (len(properties) == len(titles) or column_of(1, titles) is not None):
            return True
    ends = (column_of(0, titles), column_of(2, titles))
    words = [titles[at] for at in ends if at is not None and len(titles[at]) > 1]
    # `start next end` is a triple as well as a header.
    return len(words) == 2 and (ends != (0, 2) or len(titles) > 3) and bool(middle)


def _judge_new_words(filled: list[tuple[int, str]], columns: dict[int, list[str]], below: Rows) -> Verdict:
    """For a row of words that occur nowhere else."""
    unlike = 0
    unlike_ids = 0
    for at, cell in filled:
        shapes = set(map(shape_of, columns[at]))
        # A title may end in a digit, as `gene1` does.
        shape = shape_of(cell.rstrip("12") if "id" not in shapes else cell)
        is_regular = len(shapes) == 1 or len(below) >= 5 or shapes.isdisjoint(WORD_SHAPES)
        if shapes and is_regular and shape in WORD_SHAPES and shape not in shapes:
            unlike += 1
            unlike_ids += shapes.isdisjoint(WORD_SHAPES)
    common = sum(_is_common_title(cell) for _, cell in filled)
    # In data where many a predicate occurs once, one more means nothing.
    predicates = min((Counter(column) for column in columns.values() if column), key=len, default=Counter())
    is_only_new = 1 not in predicates.values() and not are_numbers(predicates)
    if common > 1 or (common and unlike > 1):
        return "likely"
    if len(below) > 1 and (unlike_ids > 1 or unlike == len(filled)):
        return "likely"
    # A table that is not subject, predicate and object seldom comes without titles.
    is_odd = len(filled) > 3 or doubt_about([row for row in below if len(row) == 3 and all(row)])
    if len(below) > 1 and is_odd and (is_only_new or common or unlike_ids):
        return "likely"
    if len(below) > 3 and is_only_new:
        return "likely" if unlike > 1 or (common and unlike) else "possible"
    counts = Counter(cell for row in below for cell in set(row))
    is_only_new_row = all(any(counts[cell] > 1 for cell in row) for row in below)
    return "possible" if len(below) >= 20 and is_only_new_row else "no"


def _is_common_title(cell: str) -> bool:
    """`drug_id` is one, and `disease_or_syndrome` is not."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", cell)]
    is_common = any(
        _COMMON_TITLES.fullmatch(word) or (len(word) > 2 and role_of(word) is not None) for word in words
    )
    return is_common and len(words) <= 2 and shape_of(cell.rstrip("12")) in WORD_SHAPES
