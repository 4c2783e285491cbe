"""Measures a ranking against the truth: precision, recall, mean reciprocal rank and calibration."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kbgraph.graph.arrays import Flags, Floats

HITS_AT = (1, 3, 10)
_BINS = 10
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Bin:
    """One point of a calibration curve: proposals with about the same score, and how many were right."""

    count: int
    mean_score: float
    share_right: float


@dataclass(frozen=True)
class RelationResult:
    """How well the ranker did on one relation."""

    relation: str
    count: int  # of proposals, or of ranked facts
    value: float  # their precision, or their mean reciprocal rank


@dataclass(frozen=True)
class Evaluation:
    """The result of `kbgraph evaluate`, ready to print or plot."""

    title: str
    measures: dict[str, float]
    precision_curve: list[
        tuple[int, float]
    ]  # of the top so many; for queries, the share answered within so many
    calibration: list[Bin]
    relations: list[RelationResult]


def evaluate_list(
    title: str, scores: Floats, is_right: Flags, relations: Sequence[str], findable: int
) -> Evaluation:
    """The proposals come best first. `findable` is how many right ones there could have been."""
    precision = np.cumsum(is_right) / np.arange(1, len(is_right) + 1)
    tops = [top for top in (10, 100, 1000, 5000, 10_000, 100_000) if top < len(scores)] + [len(scores)]
    bins = calibration(scores, is_right)
    measures: dict[str, float] = {"proposals": len(scores), "findable": findable}
    measures |= {f"precision_at_{top}": float(precision[top - 1]) for top in tops if top}
    measures |= {
        "recall": int(is_right.sum()) / max(1, findable),
        "calibration_error": calibration_error(bins),
    }
    curve = [(top, float(precision[top - 1])) for top in _curve_positions(len(scores))]
    return Evaluation(title, measures, curve, bins, _by_relation(relations, is_right.astype(np.float64)))


def evaluate_ranks(
    title: str, ranks: Floats, relations: Sequence[str], first_scores: Floats, first_is_right: Flags
) -> Evaluation:
    """The last two are about each query's best answer."""
    bins = calibration(first_scores, first_is_right)
    measures: dict[str, float] = {"queries": len(ranks), "mrr": float(np.mean(1 / ranks))}
    measures |= {f"hits_at_{top}": float(np.mean(ranks <= top)) for top in HITS_AT}
    curve = [(top, float(np.mean(ranks <= top))) for top in _curve_positions(100)]
    return Evaluation(title, measures, curve, bins, _by_relation(relations, 1 / ranks))


def mean_rank(score: float, competing: Floats, unscored: int) -> float:
    """The rank of a score. In a tie it is the mean of the best and the worst place.

    `unscored` more competing values have the score -inf.
    """
    return (
        1
        + int((competing > score).sum())
        + (int((competing == score).sum()) + unscored * (score == -np.inf)) / 2
    )


def calibration(scores: Floats, is_right: Flags) -> list[Bin]:
    """Bins of equal width; empty ones are left out."""
    numbers = np.minimum((scores * _BINS).astype(np.int64), _BINS - 1)
    members = (numbers == number for number in np.unique(numbers))
    return [
        Bin(int(each.sum()), float(scores[each].mean()), float(is_right[each].mean())) for each in members
    ]


def calibration_error(bins: Sequence[Bin]) -> float:
    """The expected calibration error: the mean gap between score and outcome, by bin."""
    return sum(each.count * abs(each.mean_score - each.share_right) for each in bins) / max(
        1, sum(each.count for each in bins)
    )


def _curve_positions(count: int) -> list[int]:
    points: list[int] = (
        np.unique(np.geomspace(1, count, _CURVE_POINTS).round().astype(np.int64)).tolist() if count else []
    )
    return points


def _by_relation(relations: Sequence[str], values: Floats) -> list[RelationResult]:
    names, number, counts = np.unique(
        np.array(relations, dtype=object), return_inverse=True, return_counts=True
    )
    means = np.bincount(number, values, len(names)) / counts
    return [
        RelationResult(names[i], int(counts[i]), float(means[i])) for i in np.argsort(-counts, kind="stable")
    ]
