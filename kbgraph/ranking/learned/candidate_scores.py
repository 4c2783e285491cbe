"""Lists the signals that the ranker has, and adds them up for the candidates of one query."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kbgraph.counting.union import Marks, mark, new_marks
from kbgraph.graph.arrays import Floats, Ids
from kbgraph.graph.compiled import inlined

_MAX_CANDIDATES = 30_000


class Signal(IntEnum):
    """The measurements that say whether a candidate answers a query. Each is a column of the features.

    In (Ada, livesIn, ?), Ada is the *source* and London a *candidate*. A path such as spouse, livesIn may
    lead from one to the other. An *item* is a step to one entity, such as (worksAt, UCL).

    Stored rankers depend on these numbers.
    """

    PATH_BEST = 0  # the three best confidences of paths to the candidate
    PATH_SECOND = 1
    PATH_THIRD = 2
    PATH_STANDARD = 3  # the best standard confidence
    PATH_COUNT = 4  # how many paths lead to the candidate
    PATH_INDEPENDENT = 5  # independent evidence: the sum, over first steps, of the best path with each
    PATH_WALK = 6  # confidences weighted by the probability that a random walk ends here
    PATH_REPEATED = 7  # the best confidence, raised by the number of its matches
    PATH_LOCAL = 8  # the best confidence, corrected by how the path does for this source
    PATH_NARROW = 9  # the best confidence divided among the path's ends
    PATH_OF_ONE = 10  # the best confidence for each length
    PATH_OF_TWO = 11
    PATH_OF_THREE = 12
    PATH_LONGER = 13
    BINNED_BEST = 14  # the three best confidences, each for the bin of the candidate's walk probability
    BINNED_SECOND = 15
    BINNED_THIRD = 16
    BINNED_SUM = 17  # of their squares
    ITEM_BEST = 18  # rules from an item of the source to the candidate
    ITEM_SECOND = 19
    ITEM_STANDARD = 20
    ITEM_SUM = 21
    ITEM_LIFT = 22
    BACK_BEST = 23  # rules from an item of the candidate to the source
    BACK_SECOND = 24
    BACK_STANDARD = 25
    BACK_SUM = 26
    SIMILAR_ENTITIES = 27  # the share of the entities most like the source that have the candidate
    MOST_SIMILAR_ENTITY = 28
    COMMON_NEIGHBOURS = 29  # common neighbours, the rarer the better
    FIRST_SCORE = 30  # a rough sum of the above, which picks the candidates worth a closer look
    SIMILARITY_TO_ANSWERS = 31  # of the candidate's items to those of the source's known answers
    DIRECT_LINKS = 32  # facts of any relation between the source and the candidate
    CANDIDATE_USES = 33  # facts of the head that the candidate already ends
    CANDIDATE_DEGREE = 34
    CANDIDATE_FIT = 35  # four measures of how much the candidate looks like an end of the head
    SOURCE_FIT = 39  # and the source like a start
    SOURCE_ANSWERS = 43  # known answers to the query
    SOURCE_DEGREE = 44
    COMPETING_VALUES = 45  # how many candidates the query has
    RANK = 46  # among them, by FIRST_SCORE
    GIVEN_RULE = 47  # the best smoothed confidence among the mining methods' rules


SIGNAL_COUNT = Signal.GIVEN_RULE + 1
GATHERED_SIGNALS = Signal.FIRST_SCORE + 1

# Columns of CandidateScores.notes. The last three say which rules gave the best signals.
ENTITY, FIRST_STEP, BEST_PATH, BEST_ITEM, BEST_BACK_ITEM = range(5)
_NOTE_COUNT = BEST_BACK_ITEM + 1


class CandidateScores(NamedTuple):
    """Collects the signals of one query's candidates, a row for each.

    Row 0 is discarded: it takes what is said about known answers, and about entities for which there is no
    room.
    """

    signals: Floats
    notes: Ids
    first_step_best: Floats  # the best confidence so far among the paths with the noted FIRST_STEP
    listed: Marks
    row_of: Ids
    size: Ids  # one entry


def new_candidate_scores(entity_count: int) -> CandidateScores:
    rows = min(entity_count + 2, _MAX_CANDIDATES)
    return CandidateScores(
        np.zeros((rows, GATHERED_SIGNALS), dtype=np.float32),
        np.zeros((rows, _NOTE_COUNT), dtype=np.int32),
        np.zeros(rows, dtype=np.float32),
        new_marks(entity_count),
        np.zeros(entity_count, dtype=np.int32),
        np.zeros(1, dtype=np.int32),
    )


@inlined
def row_for(scores: CandidateScores, entity: int) -> int:
    """The entity's row. A new entity gets the next one, cleared."""
    if mark(scores.listed, entity, scores.listed.current[0]):
        row = scores.size[0] if scores.size[0] < len(scores.notes) else 0
        scores.size[0] += row > 0
        scores.row_of[np.uint32(entity)] = row
        for column in range(GATHERED_SIGNALS):
            scores.signals[row, column] = 0
        for column in range(_NOTE_COUNT):
            scores.notes[row, column] = -1
        scores.notes[row, ENTITY] = entity
    return np.uint32(scores.row_of[np.uint32(entity)])  # type: ignore[return-value]


@inlined
def keep_max(scores: CandidateScores, row: int, signal: int, value: float) -> None:
    """Raise the signal to `value`, if it is lower."""
    scores.signals[row, signal] = max(scores.signals[row, signal], np.float32(value))


@inlined
def keep_top(scores: CandidateScores, row: int, best: int, places: int, value: float) -> None:
    """Keep the `places` highest values in the signals that start at `best`, in descending order."""
    rest = np.float32(value)
    for signal in range(best, best + places):
        held = scores.signals[row, signal]
        scores.signals[row, signal] = max(held, rest)
        rest = min(held, rest)
