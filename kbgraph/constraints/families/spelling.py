"""The family `spelling`: among a few repeated values, "Germnay" and "germany" are "Germany"."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from kbgraph.constraints.belief import belief
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.typos import plain, typo_distance
from kbgraph.constraints.violation import Outcome, Violation, quoted

_MIN_COMMON = 5  # nodes with a value, for it to be one of the column's words
_MAX_VALUES = 300
_MIN_COVERED = 0.85
_SAMPLE = 30


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for whole in scope.own_properties:
        column = scope.filled(whole).text
        counts = column.distinct[2]
        is_common = counts >= _MIN_COMMON
        if column.quantity_kind or not 0 < is_common.sum() <= _MAX_VALUES:
            continue
        if counts[is_common].sum() < max(20, _MIN_COVERED * len(column)):
            continue
        frequency = dict(zip(column.distinct_texts.to_pylist(), counts.tolist(), strict=True))
        rare = [text for text, count in frequency.items() if count < _MIN_COMMON]
        words = _Words([], typos=True)
        for text in sorted(frequency.keys() - rare, key=lambda each: (-frequency[each], each)):
            right = words.meant_by(text)
            if (
                right is None
                or frequency[right] < (4 if plain(right) == plain(text) else 50) * frequency[text]
            ):
                words.add(text)
        # Iceland is no misspelled Ireland: among countries, most rare values resemble no common one.
        sample = [rare[position] for position in spaced(len(rare), _SAMPLE).tolist()]
        near = sum(words.meant_by(text) is not None for text in sample)
        words.typos = 2 * near >= len(sample)
        replacements = {text: right for text in frequency if (right := words.meant_by(text))}
        if not (words.typos or replacements):
            continue
        score = belief(len(column), sum(frequency[text] for text in replacements))
        learned = {"values": words.values, "typos": words.typos, "replacements": replacements}
        text = f"{scope.name_of(column)} values are spelled alike"
        yield scope.constraint("spelling", column, text, 0.9 * score, learned=learned, ignoring=[whole])


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint).text
    learned = constraint.learned
    words = _Words(learned["values"], typos=learned.get("typos", True))
    _, positions, counts = column.distinct
    texts = column.distinct_texts.to_pylist()
    frequency = Counter(dict(zip(texts, counts.tolist(), strict=True)))
    meant = [learned["replacements"].get(text) or words.meant_by(text) for text in texts]
    rows = np.flatnonzero(np.array([each is not None for each in meant], dtype=np.bool_)[positions]).tolist()
    violations = []
    for row in rows:
        text = texts[positions[row]]
        right = meant[positions[row]]
        reason = f"{frequency[right]:,} {scope.name_of(column)} values are {quoted(right)}, and only "
        reason += f"{frequency[text]:,} {'is' if frequency[text] == 1 else 'are'} {quoted(text)}"
        violations.append(Violation([column.wrong(row, right)], constraint.score, [reason]))
    return Outcome(len(column), len(rows), violations)


class _Words:
    """A column's accepted values, commonest first. Without `typos`, only case and spacing can be wrong."""

    def __init__(self, values: Iterable[str], *, typos: bool) -> None:
        self.typos = typos
        self.values: list[str] = []
        self._accepted: set[str] = set()
        self._by_plain: dict[str, str] = {}
        self._by_length: dict[int, list[str]] = {}
        for value in values:
            self.add(value)

    def add(self, value: str) -> None:
        self.values.append(value)
        self._accepted.add(value)
        self._by_plain.setdefault(plain(value), value)
        self._by_length.setdefault(len(value), []).append(value)

    def meant_by(self, text: str) -> str | None:
        """The one value that the text is a misspelling of."""
        if text in self._accepted:
            return None
        if len(text) > 1 and plain(text) in self._by_plain:
            return self._by_plain[plain(text)]
        # A code such as "K-17" has too few letters to be misspelled.
        if not self.typos or sum(map(str.isalpha, text)) < 3:
            return None
        alike = (
            each for length in range(len(text) - 2, len(text) + 3) for each in self._by_length.get(length, ())
        )
        near = sorted((distance, each) for each in alike if (distance := typo_distance(text, each)))
        return near[0][1] if near and (len(near) == 1 or near[0][0] < near[1][0]) else None


SPELLING = Family("spelling", learn, check, learned={"values": list, "replacements": dict})
