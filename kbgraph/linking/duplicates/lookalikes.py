"""Tells duplicates with many errors from things that merely have much in common, such as a city's airports.

Where some duplicates have many errors, others have few. So pairs that agree in half of what they say are
trusted only as far as there are pairs that agree in a little more, and so on up to those that agree in all.
"""

import numpy as np

from kbgraph.graph.arrays import Floats, Integers, Longs
from kbgraph.linking.duplicates.comparison_levels import EQUAL, MISSING
from kbgraph.linking.duplicates.field_dependence import Dependence
from kbgraph.linking.duplicates.record_fields import Field

_AGREEMENT = np.array([0, 1, 0.85, 0.65, 0.65, 0.3, 0], np.float32)  # at most, by level
_BAND_FLOORS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.25)
_TRUSTED_BANDS = 2
_GROWTH = (5, 3.5, 2.5, 2, 1.5, 1)  # how many times the pairs of the band before it each other band may have
_BY_CHANCE = 2  # so many pairs of a band vouch for nothing


class Lookalikes:
    """Puts pairs into bands by how much of them agrees, and learns how far to trust each band."""

    def __init__(self, fields: list[Field]) -> None:
        self._entropies = np.array([max(each.entropy, 0.1) for each in fields], np.float32)
        self._weights = self._entropies.copy()
        # A copy usually has a key of its own.
        keys = [at for at, each in enumerate(fields) if _may_be_the_key(each)]
        self._key = min(keys, key=lambda at: fields[at].role != "identifier", default=None)
        # But two cars of one model and year are told apart by nothing else.
        enough = 2 * np.log(len(fields[0].codes)) + 2
        if (
            keys
            and not any(each.is_name for each in fields)
            and self._entropies.sum() - self._entropies[self._key] < enough
        ):
            self._key = None
        self._identifiers = [
            at
            for at, each in enumerate(fields)
            if each.role in ("identifier", "contact") and each.variety > 0.7
        ]
        self.trust = np.ones(len(_BAND_FLOORS) + 1)

    def count_once(self, dependences: list[Dependence]) -> None:
        """Or else ten fields about a hospital would outweigh the three in which its rows differ."""
        for one, other, overlap in dependences:
            self._weights[min(one, other, key=lambda at: self._entropies[at])] *= 1 - 0.9 * overlap

    def bands(self, levels: Integers, log_u: Floats) -> Longs:
        """0 is the best. A pair with an equal identifier is in a trusted band, whatever else differs."""
        levels = levels[: len(self._entropies)]
        # A near miss that many pairs have, as 1851 for 1852, is little agreement.
        rarity = -log_u[: len(levels)] / self._entropies[:, None] * 1.3
        agreement = np.where(levels == EQUAL, 1, np.minimum(_AGREEMENT[levels], rarity))
        weights = (levels != MISSING) * self._weights[:, None]
        if self._key is not None:
            is_little = 2.5 * weights[self._key] < weights.sum(axis=0)
            weights[self._key] *= (levels[self._key] == EQUAL) | ~is_little
        share = (agreement * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
        bands: Longs = np.searchsorted(-np.array(_BAND_FLOORS), -share)
        is_identified = (levels[self._identifiers] == EQUAL).any(axis=0)
        return np.where(is_identified, np.minimum(bands, _TRUSTED_BANDS - 1), bands)

    def may_have_duplicates(self, levels: Integers) -> bool:
        """If not, no pair can be trusted whatever the weights are."""
        return bool((self.bands(levels, np.full(levels.shape, -99, np.float32)) < _TRUSTED_BANDS).any())

    def learn(self, bands: Integers, weights: Floats) -> None:
        """From the pairs that would be believed otherwise, each of which stands for `weights` pairs."""
        observed = np.bincount(bands, weights, len(self.trust))
        trusted = observed[_TRUSTED_BANDS - 1]
        for band, growth in enumerate(_GROWTH, _TRUSTED_BANDS):
            allowed = growth * max(trusted - _BY_CHANCE, 0)
            self.trust[band] = min(allowed / max(observed[band], 1), 1)
            trusted = min(allowed, observed[band]) * self.trust[band]


def _may_be_the_key(field: Field) -> bool:
    is_short = field.kind in ("text", "code") and field.role in ("identifier", "other")
    return field.is_own and is_short and field.variety > 0.95
