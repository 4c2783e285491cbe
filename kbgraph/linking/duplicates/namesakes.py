"""Judges pairs of records that say little by the pairs that agree in the same fields and say more.

Two men with one name and one title look like duplicates. If most such pairs that also have dates of birth
turn out to be father and son, those without dates are not believed either.
"""

import numpy as np

from kbgraph.graph.arrays import Floats, Integers, Longs
from kbgraph.linking.duplicates.comparison_levels import ELSEWHERE, MISSING

_MAX_FIELDS = 4  # a pair that agrees in more speaks for itself
_PRIOR_PAIRS = 1.0  # that were confirmed
_ALLOWANCE = 3  # agreeing in rare values is worth more than the average pair of the same fields shows


class Namesakes:
    """Learns for each small set of fields how often pairs that agree in those are duplicates."""

    def __init__(self, field_count: int) -> None:
        self._bits = 1 << np.arange(field_count, dtype=np.int64)
        self._sets = np.zeros(1, np.int64)
        self._trust = np.ones(1)

    def trust(self, levels: Integers) -> Floats:
        agreeing, _ = self._fields(levels)
        at = np.searchsorted(self._sets, agreeing).clip(max=len(self._sets) - 1)
        return np.where(self._sets[at] == agreeing, self._trust[at], 1)

    def learn(self, levels: Integers, probabilities: Floats) -> None:
        agreeing, held = self._fields(levels)
        sets = np.unique(np.append(agreeing[probabilities > 0.1], 0))
        self._sets = sets[np.bitwise_count(sets) <= _MAX_FIELDS]
        kinds, back = np.unique(agreeing << 32 | held, return_inverse=True)
        pairs = np.bincount(back, minlength=len(kinds))
        confirmed = np.bincount(back, probabilities, len(kinds))
        self._trust = np.ones(len(self._sets))
        for at, fields in enumerate(self._sets.tolist()):
            says_more = ((kinds >> 32) & fields == fields) & (kinds & 0xFFFFFFFF != fields)
            share = (confirmed[says_more].sum() + _PRIOR_PAIRS) / (pairs[says_more].sum() + _PRIOR_PAIRS)
            self._trust[at] = min(_ALLOWANCE * share, 1)

    def _fields(self, levels: Integers) -> tuple[Longs, Longs]:
        """As sets of bits: the fields in which each pair agrees, and those that both its records have."""
        levels = levels[: len(self._bits)]
        is_held = levels != MISSING
        return self._bits @ (is_held & (levels <= ELSEWHERE)), self._bits @ is_held
