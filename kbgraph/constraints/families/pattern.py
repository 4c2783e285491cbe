"""The family `pattern`: a `zip` is five digits, and a `sample` is a number followed by " patients"."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.constraints import sorted_ids
from kbgraph.constraints import value_shapes as shapes
from kbgraph.constraints.belief import MIN_BELIEF, MIN_SCORE, belief
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.literal_values import NUMBER_REGEX, matches
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.subgroups import in_subgroup
from kbgraph.constraints.violation import Outcome, Violation, listed
from kbgraph.graph.arrays import Longs

_MIN_VALUES = 20
_MAX_LENGTH = 40  # of a typical value; longer text has no shape
_MAX_SHAPES = 3
_SAMPLE = 1000
_MIXED_UNITS_SHARE = 0.4  # of numbers, that may have a unit or a currency where the others have none
_DATE_REGEX = "^-?[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])([T Z+-][0-9:.Z+ -]*)?$"
_REGULAR_SHARE = 0.025  # a shape with this share of the values is a second format, not an error


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for whole in scope.own_properties:
        column = scope.filled(whole).text
        if len(column) < max(_MIN_VALUES, len(scope.filled(whole)) / 2) or len(column.distinct[0]) < 5:
            continue
        for regex, form, max_share in _candidates(column):
            misfits = column.nodes[~matches(column.distinct_texts, regex)[column.distinct[1]]]
            exceptions = len(misfits)
            allowed = max(max_share * len(column), 1 if max_share < 0.02 else 3)
            score = belief(len(column), exceptions)
            if exceptions > allowed or (score < MIN_BELIEF and max_share < _MIXED_UNITS_SHARE):
                continue
            # One country's codes may be longer than those of all others.
            if (
                in_subgroup(scope, column.holders, sorted_ids.distinct(misfits), column.slot).sum()
                <= exceptions / 2
            ):
                text = f"{scope.name_of(column)} values {form}"
                learned = {"regex": regex, "form": form}
                score = max(MIN_SCORE, 0.9 * score)
                yield scope.constraint("pattern", column, text, score, learned=learned, ignoring=[whole])
                break


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint).text
    regex = constraint.learned["regex"]
    fits = matches(column.distinct_texts, regex)
    rows = np.flatnonzero(~fits[column.distinct[1]]).tolist()
    if not rows:
        return Outcome(len(column), 0)
    form = constraint.learned.get("form", f"match {regex}")
    reason = [f"{len(column) - len(rows):,} of {len(column):,} {scope.name_of(column)} values {form}"]
    unit = _unit(column.distinct_texts.filter(fits))
    violations = [
        Violation(
            [column.wrong(row, _mended(scope.graph.texts[column.values[row]], regex, unit))],
            constraint.score,
            reason,
        )
        for row in rows
    ]
    return Outcome(len(column), len(rows), violations)


def _candidates(column: Column) -> Iterator[tuple[str, str, float]]:
    """Regular expressions that may fit, strictest first, each with its wording and its share of misfits."""
    sample = column.take(spaced(len(column), _SAMPLE)) if len(column) > _SAMPLE else column
    texts = sample.distinct_texts
    _, positions, counts = sample.distinct
    lengths = pc.utf8_length(texts).to_numpy()[positions]
    if np.median(lengths) > _MAX_LENGTH:
        return

    def share(regex: str) -> float:
        return float(counts[matches(texts, regex)].sum() / len(sample))

    if share("[0-9]") >= 0.9:
        exact = _regular(shapes.exact_shapes(texts), counts, max_shapes=1)
        templates = _regular(shapes.templates(texts), counts)
        if share(_DATE_REGEX) >= 0.8:
            yield _DATE_REGEX, "are dates like 1999-12-31", 0.08
            return
        plain = share(f"^{NUMBER_REGEX}$")
        with_unit = share(f"^([$€£] ?{NUMBER_REGEX}|{NUMBER_REGEX} ?([%$€£]|[a-z]{{2,3}}))$")
        if plain > with_unit >= _REGULAR_SHARE and plain + with_unit >= 0.97:
            yield f"^{NUMBER_REGEX}$", "are plain numbers", _MIXED_UNITS_SHARE
        if plain >= 0.8:
            # Whole numbers are codes only if they are long. Otherwise a short one is just small.
            if exact and len(exact[0]) >= 5 and share("^[0-9]+$") >= 0.8 and share("^[0-9]*00$") < 0.5:
                yield shapes.regex_of(exact), _look_like(exact), 0.02
            yield f"^{NUMBER_REGEX}$", "are numbers", 0.08
            return
        # One number with a unit, such as "12 oz", may have any length.
        is_measure = templates is not None and templates[0].rfind(shapes.DIGITS) == 0
        for regular, max_share in (
            (None if is_measure else exact, 0.02),
            (templates, 0.08),
            (_regular(shapes.loose_shapes(texts), counts), 0.03),
        ):
            if regular:
                yield shapes.regex_of(regular), _look_like(regular), max_share
    elif share("^[^@ ]+@[^@ ]+$") >= 0.9:
        yield r"^[^@ ]+@[^@ ]+\.[^@ .]+$", "are email addresses", 0.08
    elif share("^https?://") >= 0.9:
        yield "^https?://[^ ]+$", "are web addresses", 0.03
    elif (width := int(np.median(lengths))) <= 6 and share(f"^[A-Z0-9]{{{width}}}$") >= 0.95:
        yield f"^[A-Z0-9]{{{width}}}$", f"are codes of {width} capitals or digits", 0.02
    elif len(counts) <= len(sample) / 3:
        # Only among repeated values, as a title may well be "1984".
        yield rf"^[\s\S]*{shapes.LETTER}[\s\S]*$", "have a letter", 0.03


def _regular(shaped: pa.Array, counts: Longs, max_shapes: int = _MAX_SHAPES) -> list[str] | None:
    """The shapes that many values have, if they are few and one of them dominates."""
    total = counts.sum()
    ranked = shapes.shape_counts(shaped, counts).most_common(max_shapes + 1)
    regular = [shape for shape, count in ranked if count >= max(4, _REGULAR_SHARE * total)]
    return regular if 0 < len(regular) <= max_shapes and ranked[0][1] >= 0.75 * total else None


def _look_like(regular: list[str]) -> str:
    return "look like " + listed([f'"{shapes.example_of(shape)}"' for shape in regular])


def _unit(texts: pa.Array) -> str:
    """What follows the number in all of the texts, such as "%"."""
    endings = pc.unique(pc.replace_substring_regex(texts, r"^[0-9.]+", "")).to_pylist()
    return str(endings[0]) if len(endings) == 1 else ""


def _mended(text: str, regex: str, unit: str) -> str | None:
    """The text without stray spaces, or with its unit spelled right, if it then fits."""
    candidates = [text.strip()]
    number = text[: -len(unit)] if unit else ""
    ending = text[len(number) :]
    if (
        number
        and not re.search("[0-9]", ending)
        and sum(map(str.__ne__, ending, unit)) <= max(1, len(unit) // 3)
    ):
        candidates.append(number + unit)
    return next((each for each in candidates if matches(pa.array([each]), regex)[0]), None)


PATTERN = Family("pattern", learn, check, learned={"regex": str})
