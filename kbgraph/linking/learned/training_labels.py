"""Makes the matcher's training set from known links, rejections and its own predictions."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs
from kbgraph.linking.learned.candidate_pairs import CandidatePairs

_MAX_LINKS = 3000
_PREDICTED_LINK_WEIGHT = 0.3  # of a link that the matcher found itself
_REJECTION_WEIGHT = 2.0


class Examples(NamedTuple):
    """A training set: some of the candidate pairs, each with a label and a weight."""

    at: Longs  # positions among the candidates
    is_link: Flags
    weights: Floats


class PairLabeller:
    """Labels candidates. An entity has one partner in a source, so its other candidates are wrong."""

    def __init__(self, pairs: CandidatePairs, known: CandidatePairs, rejected: CandidatePairs) -> None:
        self._pairs = pairs
        self._known = known
        self._is_known = pairs.are_among(known)
        self._is_rejected = pairs.are_among(rejected)
        self._predicted_weight = _PREDICTED_LINK_WEIGHT if known.size else 1.0

    def from_links(self, links: CandidatePairs) -> Examples:
        rows, columns = self._pairs
        is_link = self._pairs.are_among(links)
        chosen = links.where(slice(None, None, -(-links.size // _MAX_LINKS)))
        of_row = np.zeros(rows.max() + 1)
        of_column = np.zeros(columns.max() + 1)
        of_row[chosen.rows] = of_column[chosen.columns] = np.where(
            chosen.are_among(self._known), 1, self._predicted_weight
        )
        weights = np.maximum(of_row[rows], of_column[columns]) * (is_link | ~self._is_known)
        # So that the odds compare a row's partner with that row's wrong candidates.
        is_wrong = ~is_link & (weights > 0)
        if is_wrong.any():
            weights[is_wrong] *= max(of_row[rows[is_wrong]].sum() / weights[is_wrong].sum(), 0.3)
        weights[self._is_rejected] = _REJECTION_WEIGHT
        at = np.flatnonzero(weights)
        return Examples(at, is_link[at], weights[at])

    def from_probabilities(self, probabilities: Floats) -> Examples:
        """Each pair counts as a link and as none, by its probability. Sure links alone would be too easy."""
        rows = self._pairs.rows
        has_partner = np.minimum(np.bincount(rows, probabilities), 1)
        is_known = np.isin(rows, self._known.rows)
        step = -(-int(has_partner.sum() + 1) // _MAX_LINKS)
        trust = np.where(is_known, 1, self._predicted_weight * (rows % step == 0))
        as_link = trust * probabilities
        as_wrong = trust * (has_partner[rows] - probabilities)
        as_wrong[self._is_rejected] = _REJECTION_WEIGHT
        links = np.flatnonzero(as_link > 0.02 * trust)
        wrong = np.flatnonzero(as_wrong > 0.02 * trust)
        at = np.concatenate([links, wrong])
        return Examples(
            at, np.arange(len(at)) < len(links), np.concatenate([as_link[links], as_wrong[wrong]])
        )
