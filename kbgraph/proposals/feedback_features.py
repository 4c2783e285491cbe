"""Describes each proposal by a few integers, so that a review decision carries over to similar proposals.

They are stored as `KbProposal.traits`, so the meaning of a position never changes. New ones go at the end.
"""

from collections.abc import Sequence
from enum import IntEnum
from zlib import crc32

import numpy as np

from kbgraph.graph.arrays import Longs
from kbgraph.proposals.proposal import Proposal


class FeedbackFeature(IntEnum):
    """The ways in which two proposals can be alike, as positions in a proposal's list of features.

    The first five are hashes of names. The ranker adds the rest; other proposals have 0 there.
    """

    KIND = 0
    RELATION = 1
    SUBJECT = 2
    OBJECT = 3
    BEST_RULE = 4
    KNOWN_VALUES = 5  # this and those below are small whole numbers, each a bin of a signal
    PLACE = 6  # among the competing values
    SOURCE_DEGREE = 7
    VALUE_USES = 8
    SOURCE_FIT = 9
    PATH_COUNT = 10
    PATH_CONFIDENCE = 11
    ITEM_CONFIDENCE = 12
    SOURCE_TYPE = 13  # a hash


def hash_of(name: str) -> int:
    return crc32(name.encode(errors="surrogatepass"))


def feedback_features_of(proposal: Proposal) -> list[int]:
    rule = next((each.rule for each in proposal.cited_rules), "")
    names = (proposal.kind, f"{proposal.kind} {proposal.predicate}", proposal.subject, proposal.object, rule)
    return [*map(hash_of, names), *proposal.bands]


def feedback_feature_table(rows: Sequence[Sequence[int]]) -> Longs:
    width = len(FeedbackFeature)
    padded = [row if len(row) == width else [*row, *[0] * width][:width] for row in rows]
    return np.array(padded, dtype=np.int64).reshape(len(rows), width)
