"""Finds the fields that say the same, such as a postcode and its town, so that they do not count twice."""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree  # type: ignore[import-untyped,unused-ignore]

from kbgraph.graph.arrays import Floats, Ids, expand
from kbgraph.linking.duplicates.comparison_levels import EQUAL, MISSING, PARTIAL, compare
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, is_among
from kbgraph.shards import Arrays

_SAMPLE = 600
_MIN_OVERLAP = 0.3
_MIN_AGREEING = 0.35  # a smaller share of the unlike records may be duplicates after all


class Dependence(NamedTuple):
    """Two fields, and the share of the weaker one's evidence that the other gives already."""

    one: int
    other: int
    overlap: float


def dependences(fields: list[Field], arrays: Arrays) -> list[Dependence]:
    """The strongest that form no cycle, as in a Chow-Liu tree."""
    overlap = np.maximum(_among_unlike_records(fields, arrays), _by_containment(fields, arrays))
    overlap = np.maximum(overlap, overlap.T)
    tree = minimum_spanning_tree(np.where(overlap > _MIN_OVERLAP, 2 - overlap, 0)).tocoo()
    return [
        Dependence(*ends, float(overlap[ends]))
        for ends in zip(tree.row.tolist(), tree.col.tolist(), strict=True)
    ]


def _among_unlike_records(fields: list[Field], arrays: Arrays) -> Floats:
    """Of records that agree in one field and differ in most others, do more than chance agree in another?"""
    random = np.random.default_rng(0)
    samples = [_agreeing(each.codes, random) for each in fields]
    ends = np.cumsum([each.size for each in samples])
    levels = compare(arrays, CandidatePairs(*map(np.concatenate, zip(*samples, strict=True)))).levels
    overlap = np.zeros((len(fields), len(fields)))
    # Copies differ in their record numbers too, and things with different names are rarely one.
    says_much = np.array([2.5 if each.is_name else float(each.variety < 0.95) for each in fields])
    for one, sample in enumerate(np.split(levels, ends[:-1], axis=1)):
        is_held = sample != MISSING
        counted = is_held * says_much[:, None]
        differs = (sample >= PARTIAL) * counted
        for other, field in enumerate(fields):
            differing = differs.sum(axis=0) - differs[other]
            rest = counted.sum(axis=0) - counted[one] - counted[other]
            unlike = (differing >= 2) & (differing > 0.5 * rest) & is_held[other]
            chance = float(((field.counts / max(field.holders, 1)) ** 2).sum())
            agreeing = np.count_nonzero(sample[other, unlike] == EQUAL) - 2
            if other != one and agreeing > _MIN_AGREEING * unlike.sum() and chance < 0.9:
                # Where few such records are unlike, those are more likely duplicates with many errors.
                weight = min(1, unlike.sum() / is_held[other].sum() / 0.4)
                overlap[one, other] = weight * (1 - np.log(agreeing / unlike.sum()) / np.log(chance))
    return overlap


def _agreeing(codes: Ids, random: np.random.Generator) -> CandidatePairs:
    records = random.permutation(np.flatnonzero(codes >= 0)).astype(np.int32)
    records = records[np.argsort(codes[records], kind="stable")]
    at = random.permutation(np.flatnonzero(codes[records[1:]] == codes[records[:-1]]))[:_SAMPLE]
    return CandidatePairs(records[at], records[at + 1])


def _by_containment(fields: list[Field], arrays: Arrays) -> Floats:
    """The share of one field's words that the same record has in another, as `surname` in `full name`."""
    starts = arrays["value_starts"]
    values = arrays["values"][:, :: max(1, len(fields[0].codes) // _SAMPLE)]
    keys = []
    for row in values:
        records = np.flatnonzero(row >= 0)
        holder, at = expand(starts[row[records]], starts[row[records] + 1])
        keys.append((records[holder], records[holder] << 32 | arrays["value_words"][at]))
    overlap = np.zeros((len(fields), len(fields)))
    for one, other in permutations(range(len(fields)), 2):
        records, mine = keys[one]
        mine = mine[values[other][records] >= 0]
        if len(mine) >= 5:
            overlap[one, other] = is_among(mine, keys[other][1]).mean()
    return np.where(overlap > 0.6, overlap, 0)
