"""Tells a second record of one thing from a namesake, where nothing has been learned yet."""

import numpy as np

from kbgraph.graph.arrays import Floats
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.linking.learned.text_similarity import value_similarity
from kbgraph.linking.sparse import rows_of

_MAX_ATTRIBUTES = 12
MIN_AGREEMENT = 0.7


def agreement(table: SourceTable, pairs: CandidatePairs) -> Floats:
    """From 0 to 1. In one source each attribute is its own counterpart, so all of them have a say."""
    texts = table.profiles.texts
    trigrams = rows_of(table.profiles.texts.trigrams)
    measured = [each for each in table.quantities if each.is_measured]
    votes = [(each.attribute, _closeness(each.numbers, pairs)) for each in measured]
    for attribute in table.most_used(table.is_text & table.profiles.is_direct)[:_MAX_ATTRIBUTES]:
        values = rows_of(table.value_matrix((attribute,)))
        alike = value_similarity(values, values, *pairs, trigrams, texts.spellings)
        votes.append((attribute, (alike.trigrams + alike.letters) / 2))
    agreed = np.zeros(pairs.size)
    total = np.zeros(pairs.size)
    for attribute, vote in votes:
        weight = (0.2 + table.variety[attribute]) * np.isfinite(vote)
        agreed += weight * np.nan_to_num(vote)
        total += weight
    return agreed / np.maximum(total, 1e-9)


def _closeness(numbers: Floats, pairs: CandidatePairs) -> Floats:
    """1 for equal numbers; 0 once a hundredth of the others lie between them."""
    ordered = np.sort(numbers[np.isfinite(numbers)])
    one, other = (np.searchsorted(ordered, numbers[end]) for end in pairs)
    closeness = np.maximum(1 - np.abs(one - other) / (len(ordered) / 100 + 2), 0)
    return np.where(np.isfinite(numbers[pairs.rows] + numbers[pairs.columns]), closeness, np.nan)
