"""Suggest the predicates and objects that one entity may lack, from what entities like it have (aConf)."""

import logging
from collections.abc import Collection
from functools import cached_property

import numpy as np

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs, offsets_of
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.associations.baskets import Lists, is_in_sorted
from kbgraph.mining.associations.confidence_matrix import ConfidenceMatrix, PredicateModel, Scores
from kbgraph.mining.associations.triples import Triples
from kbgraph.rules.association import OBJECT, PREDICATE
from kbgraph.rules.clause import short_literal
from kbgraph.rules.suggestion import Hint, Suggestion
from kbgraph.shards import Executor, Threads

_MAX_HINTS = 3

_log = logging.getLogger("kbgraph")


def check_question(
    entity: str | None, has: Collection[str], top: int, min_support: int | None = None
) -> None:
    if entity is None and not has:
        raise InputError("Name an entity, or describe a new one by its predicates (--has).")
    if top < 1:
        raise InputError("--top must be above 0.")
    if min_support is not None and min_support < 0:
        raise InputError("--min-support cannot be negative.")


class _Ranges:
    """A *value* is a predicate with one of its objects. Values are numbered by predicate, then object."""

    def __init__(self, triples: Triples) -> None:
        packed = triples.predicate.astype(np.int64) << 32 | triples.object
        values, self.value_of_triple, self.frequency = np.unique(
            packed, return_inverse=True, return_counts=True
        )
        self.objects = Lists(offsets_of(values >> 32, len(triples.predicates)), values.astype(np.int32))
        self._commonest = np.lexsort((-self.frequency, values >> 32)).astype(np.int32)

    def commonest_of(self, predicate: int, count: int, *, without: Ids) -> Ids:
        """The predicate's `count` commonest values that are not among the sorted `without`."""
        start, end = self.objects.first[predicate : predicate + 2]
        ordered = self._commonest[start:end]
        looked_at = count
        while True:
            some = ordered[:looked_at]
            some = some[~is_in_sorted(some, without)]
            if len(some) >= count or looked_at >= len(ordered):
                return some[:count]
            looked_at *= 8


class Suggester:
    """Answers what else an entity may have, quickly enough for one question after another.

    Does all its counting when it is built, unless it is `lazy`. `snapshot` should have its literals.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        executor: Executor | None = None,
        *,
        min_support: int | None = None,
        lazy: bool = False,
    ) -> None:
        self._snapshot = snapshot
        self._executor = executor or Threads()
        self._min_support = min_support
        self._triples = Triples(snapshot.graph)
        self._finder = NameFinder(snapshot)
        self._predicates = PredicateModel(self._triples, self._executor, min_support)
        self._predicate_frequency = np.bincount(self._predicates.of_subject.value)
        if not lazy:
            self._finder.prepare()
            _ = self._object_to_object, self._predicate_to_value

    def suggest(
        self,
        entity: str | None = None,
        *,
        predicate: str | None = None,
        has: Collection[str] = (),
        top: int = 10,
    ) -> list[Suggestion]:
        """Missing predicates, or objects for `predicate`. With `has`, the entity may be a new one."""
        check_question(entity, has, top)
        if entity is not None and has and not self._finder.entities_called([entity])[entity]:
            _log.info("The graph has no entity %r, so it is taken as a new one.", entity)
            entity = None
        name = None if entity is None else self._finder.entity(entity)
        subject = -1 if name is None else self._snapshot.graph.entities.id_of(name)
        own = [] if name is None else self._predicates.of_subject.of(subject).tolist()
        given = np.array(sorted({*own, *map(self._predicate_id, has)}), dtype=np.int64)
        if predicate is None:
            return self._missing_predicates(name, given, top)
        return self._objects(name, subject, given, self._predicate_id(predicate), top)

    def _predicate_id(self, typed: str) -> int:
        return self._triples.predicates.id_of(self._finder.predicate(typed))

    def _missing_predicates(self, name: str | None, given: Longs, top: int) -> list[Suggestion]:
        found = self._predicates.matrix.scores(given)
        frequency = self._predicate_frequency
        items = found.items
        scores = found.scores
        if not len(given):
            _log.info("%s is the subject of no triple, so these are just the commonest predicates.", name)
            items = np.arange(len(frequency))
            scores = np.zeros(len(frequency))
        best = _best(scores, frequency[items], ~is_in_sorted(items, given), top)
        items = items[best]
        hints = self._hints(found, items, PREDICATE)
        return [
            Suggestion(name, predicate, None, label, float(score), int(count), because)
            for (predicate, label), score, count, because in zip(
                self._shown(PREDICATE, items), scores[best], frequency[items], hints, strict=True
            )
        ]

    def _objects(
        self, name: str | None, subject: int, given: Longs, predicate: int, top: int
    ) -> list[Suggestion]:
        ranges = self._ranges
        offset = len(self._triples.predicates)
        start, end = ranges.objects.first[predicate : predicate + 2]
        in_range = ranges.objects.of(predicate)
        if by_objects := subject >= 0 and len(self._objects_of.of(subject)) > 0:
            found = self._object_to_object.scores(self._objects_of.of(subject))
            fits = is_in_sorted(found.items, in_range)
            values = start + np.searchsorted(in_range, found.items[fits].astype(np.int32))
        else:
            found = self._predicate_to_value.scores(given)
            fits = (found.items - offset >= start) & (found.items - offset < end)
            values = found.items[fits] - offset

        # The commonest objects fill the list, with a score of 0.
        own = self._values_of.of(subject) if subject >= 0 else self._values_of.value[:0]
        own = own[slice(*np.searchsorted(own, np.array([start, end], dtype=np.int32)))]
        common = ranges.commonest_of(predicate, top + 1, without=own)
        common = common[~is_in_sorted(common, values)]
        values = np.append(values, common)
        scores = np.append(found.scores[fits], np.zeros(len(common)))
        order = np.argsort(values)
        values = values[order]
        scores = scores[order]
        wanted = ~is_in_sorted(values.astype(np.int32), own) & (ranges.objects.value[values] != subject)
        best = _best(scores, ranges.frequency[values], wanted, top)

        values = values[best]
        objects = ranges.objects.value[values]
        hints = self._hints(found, *((objects, OBJECT) if by_objects else (values + offset, PREDICATE)))
        predicate_name = self._triples.predicates[predicate]
        are_literals = objects >= self._triples.entity_count
        return [
            Suggestion(name, predicate_name, target, label, float(score), int(count), because, bool(literal))
            for (target, label), score, count, because, literal in zip(
                self._shown(OBJECT, objects),
                scores[best],
                ranges.frequency[values],
                hints,
                are_literals,
                strict=True,
            )
        ]

    def _hints(self, found: Scores, consequents: Integers, part: int) -> list[tuple[Hint, ...]]:
        entries = np.flatnonzero(np.isin(found.consequent, consequents))
        entries = entries[np.lexsort((-found.confidence[entries], found.consequent[entries]))]
        ordered = found.consequent[entries]
        entries = entries[np.arange(len(entries)) - np.searchsorted(ordered, ordered) < _MAX_HINTS]
        hints: dict[int, tuple[Hint, ...]] = dict.fromkeys(consequents.tolist(), ())
        for entry, shown in zip(entries, self._shown(part, found.antecedent[entries]), strict=True):
            hints[int(found.consequent[entry])] += (Hint(*shown, float(found.confidence[entry])),)
        return list(hints.values())

    def _shown(self, part: int, ids: Integers) -> list[tuple[str, str]]:
        """Each item's name and label."""
        names = self._triples.names(part, ids)
        labels = self._finder.labels.of(names)
        literal = (ids >= self._triples.entity_count) & (part == OBJECT)
        return [
            (name, short_literal(name) if each else labels[name])
            for name, each in zip(names, literal, strict=True)
        ]

    @cached_property
    def _ranges(self) -> _Ranges:
        return _Ranges(self._triples)

    @cached_property
    def _objects_of(self) -> Lists:
        return Lists.grouping(self._triples.subject, self._triples.object, self._triples.entity_count)

    @cached_property
    def _values_of(self) -> Lists:
        return Lists.grouping(self._triples.subject, self._ranges.value_of_triple, self._triples.entity_count)

    @cached_property
    def _object_to_object(self) -> ConfidenceMatrix:
        return ConfidenceMatrix(
            self._objects_of, self._triples.id_count(OBJECT), self._executor, self._min_support
        )

    @cached_property
    def _predicate_to_value(self) -> ConfidenceMatrix:
        """For an entity that has no objects yet. The values are numbered after the predicates."""
        predicates = self._predicates.of_subject
        values = self._values_of
        offset = len(self._triples.predicates)
        items: Ids = np.concatenate([predicates.value, values.value + np.int32(offset)])
        both = Lists.grouping(
            np.concatenate([predicates.keys, values.keys]), items, self._triples.entity_count
        )
        return ConfidenceMatrix(
            both, offset + len(self._ranges.frequency), self._executor, self._min_support, boundary=offset
        )


def _best(scores: Floats, frequency: Longs, wanted: Flags, top: int) -> Longs:
    """Positions by score, then frequency, then as given."""
    order = np.lexsort((-frequency, -scores))
    return order[wanted[order]][:top]
