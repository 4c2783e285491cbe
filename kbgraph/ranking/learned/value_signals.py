"""Judges a candidate fact by the dates and numbers of its two ends.

A mother is born 15 to 45 years before her child, and a route joins airports of like longitude. For each
relation it finds the pairs of attributes whose differences tell its facts from random pairs of its ends.
"""

from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, Integers, run_starts
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.names import Names
from kbgraph.graph.snapshot import Snapshot
from kbgraph.linking.quantities import parse_quantities

# The sum and the lowest of the comparisons' log-odds, and how far the best one's difference is from extreme.
VALUE_SIGNAL_COUNT = 3

_MIN_VALUES = 30
_MAX_ATTRIBUTES = 60
_COLUMNS_PER_END = 6
_COMPARISONS_PER_RELATION = 3
_SAMPLE = 2000
_QUANTILES = np.array([0, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 1])
_MIN_INFORMATION = 0.05  # in nats for each fact, beyond what chance gives


class _Column(NamedTuple):
    """One number for each entity that has the attribute."""

    entity: Ids  # sorted
    value: Floats

    def of(self, entities: Integers) -> Floats:
        """NaN for an entity that has none."""
        position = np.searchsorted(self.entity, entities).clip(max=len(self.entity) - 1)
        return np.where(self.entity[position] == entities, self.value[position], np.nan)


class _Comparison(NamedTuple):
    """How an attribute of a relation's subjects differs from one of its objects."""

    information: float
    of_subject: _Column
    of_object: _Column
    edges: Floats  # of the bins of differences
    log_odds: Floats  # by bin: facts against random pairs
    centrality: Floats  # by bin: the share of facts at or beyond it, on the side that has fewer


# A graph with hidden facts shares its names and literals with the whole one, so they are parsed once.
_PARSED: WeakKeyDictionary[Names, list[_Column]] = WeakKeyDictionary()


class ValueSignals:
    """Learns each relation's comparisons from one graph's facts, when it is first asked about."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        graph = snapshot.graph
        if graph.attributes not in _PARSED:
            _PARSED[graph.attributes] = _numeric_columns(graph)
        self._columns = _PARSED[graph.attributes]
        self._comparisons: dict[int, list[_Comparison]] = {}

    def of(self, facts: Facts) -> Floats:
        """A row for each fact. It is NaN where the ends have nothing to compare."""
        signals = np.full((len(facts.relation), VALUE_SIGNAL_COUNT), np.nan, dtype=np.float32)
        for relation in np.unique(facts.relation).tolist() if self._columns else ():
            if relation not in self._comparisons:
                self._comparisons[relation] = _comparisons(self._columns, self._snapshot.facts_of(relation))
            rows = np.flatnonzero(facts.relation == relation)
            for each in reversed(self._comparisons[relation]):
                difference = each.of_subject.of(facts.subject[rows]) - each.of_object.of(facts.object[rows])
                known = rows[~np.isnan(difference)]
                bins = _bins(each.edges, difference[~np.isnan(difference)])
                signals[known, 0] = np.nan_to_num(signals[known, 0]) + each.log_odds[bins]
                signals[known, 1] = np.fmin(signals[known, 1], each.log_odds[bins])
                signals[known, 2] = each.centrality[bins]
        return signals


def _numeric_columns(graph: Graph) -> list[_Column]:
    """Of the commonest attributes, those that hold numbers, dates or points."""
    literals = graph.literals
    counts = np.bincount(literals.attribute, minlength=len(graph.attributes))
    commonest = np.argsort(-counts, kind="stable")[:_MAX_ATTRIBUTES]
    columns = []
    for attribute in commonest[counts[commonest] >= _MIN_VALUES].tolist():
        rows = np.flatnonzero(literals.attribute == attribute)
        rows = rows[run_starts(literals.subject[rows])]
        parsed = parse_quantities(literals.text["object"].take(rows).combine_chunks())
        for values in parsed.parts if parsed else ():
            is_number = np.isfinite(values)
            if is_number.sum() >= _MIN_VALUES:
                columns.append(_Column(literals.subject[rows[is_number]], values[is_number]))
    return columns


def _comparisons(columns: list[_Column], facts: Facts) -> list[_Comparison]:
    """The most telling first."""
    if len(facts.relation) < _MIN_VALUES:
        return []
    sample = facts.take(np.random.default_rng(0).permutation(len(facts.relation))[:_SAMPLE])
    ends = (_best_filled(columns, sample.subject), _best_filled(columns, sample.object))
    found = []
    for (of_subject, first), (of_object, second) in product(*ends):
        both = ~np.isnan(first - second)
        count = int(both.sum())
        if count < _MIN_VALUES:
            continue
        differences = first[both] - second[both]
        # The sample is in random order, so a shift pairs each subject with another fact's object.
        shuffled = first[both] - np.roll(second[both], 1)
        edges = np.unique(np.quantile(differences, _QUANTILES, method="nearest"))
        real, random = (
            np.bincount(_bins(edges, each), minlength=2 * len(edges) + 1) for each in (differences, shuffled)
        )
        log_odds = np.log((real + 1) / (random + 1))
        information = (float(real @ log_odds) - 2 * len(edges)) / len(first)
        if information >= _MIN_INFORMATION * count / len(first):
            centrality = np.minimum(np.cumsum(real), np.cumsum(real[::-1])[::-1]) / count
            found.append(_Comparison(information, of_subject, of_object, edges, log_odds, centrality))
    return sorted(found, key=lambda each: -each.information)[:_COMPARISONS_PER_RELATION]


def _best_filled(columns: list[_Column], entities: Ids) -> list[tuple[_Column, Floats]]:
    """The columns in which most of the entities have a value, with those values."""
    filled = [(column, column.of(entities)) for column in columns]
    filled = [each for each in filled if np.isfinite(each[1]).sum() >= _MIN_VALUES]
    return sorted(filled, key=lambda each: int(np.isnan(each[1]).sum()))[:_COLUMNS_PER_END]


def _bins(edges: Floats, differences: Floats) -> Integers:
    """Each edge has a bin of its own, so that "exactly equal" stands apart from "close"."""
    return np.searchsorted(edges, differences) + np.searchsorted(edges, differences, side="right")
