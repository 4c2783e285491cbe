"""One source as a table: its entities, numbered from 0, with their values by attribute."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs, distinct_rows, offsets_of, run_starts
from kbgraph.linking.attributes import Values
from kbgraph.linking.learned.entity_profiles import EntityProfiles
from kbgraph.linking.quantities import parse_quantities
from kbgraph.linking.sparse import Matrix, binary, matrix

_MAX_QUANTITIES = 40  # attributes that are tried, the most used first
_MAX_CATEGORIES = 8
_MIN_IN_CATEGORY = 3  # on average


class Quantity(NamedTuple):
    """An attribute whose values are numbers, dates or coordinates."""

    attribute: int
    kind: str
    numbers: Floats  # for each entity, or NaN
    is_measured: bool  # most have a fraction, so their digits are no words

    def could_be_degrees(self, limit: int) -> bool:
        return self.is_measured and np.nanquantile(np.abs(self.numbers), 0.99) <= limit


class Category(NamedTuple):
    """An attribute whose values repeat, such as a country, with a code for each value."""

    attributes: tuple[int, ...]
    codes: Longs  # for each entity, or -1


class SourceTable:
    """One side of a comparison: some entities, their values, and statistics of each attribute."""

    def __init__(self, profiles: EntityProfiles, entities: Ids) -> None:
        self.profiles = profiles
        self.entities = entities
        self.size = len(entities)
        self.position = np.full(len(profiles.graph.entities), -1, dtype=np.int32)
        self.position[entities] = np.arange(self.size)
        mine = profiles.values.where(self.position[profiles.values.entity] >= 0)
        self.values = Values(self.position[mine.entity], mine.attribute, mine.value)
        self.starts = offsets_of(self.values.entity, self.size)

        entity, attribute, value = self.values
        count = len(profiles.labels)
        self.uses = np.bincount(attribute, minlength=count)
        self.holders = np.bincount(attribute, run_starts(entity, attribute), count)
        uses = np.maximum(self.uses, 1)
        self.variety = np.bincount(distinct_rows(attribute, value)[0], minlength=count) / uses
        self.mean_words = np.bincount(attribute, np.diff(profiles.texts.words.indptr)[value], count) / uses
        self._words: dict[tuple[int, ...], Matrix] = {}

    def of(self, attributes: tuple[int, ...]) -> Values:
        wanted = np.zeros(len(self.uses), dtype=np.bool_)
        wanted[list(attributes)] = True
        return self.values.where(wanted[self.values.attribute])

    def value_matrix(self, attributes: tuple[int, ...]) -> Matrix:
        entity, _, value = self.of(attributes)
        return matrix(entity, value, (self.size, len(self.profiles.texts.raw)))

    def words(self, attributes: tuple[int, ...]) -> Matrix:
        if attributes not in self._words:
            self._words[attributes] = binary(self.value_matrix(attributes) @ self.profiles.texts.words)
        return self._words[attributes]

    @cached_property
    def is_text(self) -> Flags:
        """For each attribute, whether this side has it and its words mean something."""
        is_text = self.uses > 0
        is_text[[each.attribute for each in self.quantities if each.is_measured]] = False
        return is_text

    @cached_property
    def all_words(self) -> Matrix:
        return self.words(tuple(np.flatnonzero(self.is_text & self.profiles.is_direct).tolist()))

    @cached_property
    def quantities(self) -> list[Quantity]:
        found = []
        for attribute in self.most_used(self.uses > 0)[:_MAX_QUANTITIES]:
            held = self.of((attribute,))
            held = held.where(run_starts(held.entity))
            if parsed := parse_quantities(self.profiles.texts.raw.take(held.value)):
                for part in parsed.parts:
                    numbers = np.full(self.size, np.nan)
                    numbers[held.entity] = part
                    is_measured = parsed.kind != "date" and bool(np.mean(part % 1 > 0) > 0.5)
                    found.append(Quantity(attribute, parsed.kind, numbers, is_measured))
        return found

    @cached_property
    def categories(self) -> list[Category]:
        """Attributes whose values repeat, such as types or countries, and cells of the map."""
        repeats = (self.variety * _MIN_IN_CATEGORY <= 1) & (self.variety * self.uses > 1.5)
        attributes = self.most_used(self.is_text & repeats)[:_MAX_CATEGORIES]
        return [*map(self._category, attributes), *self._cells()]

    def most_used(self, allowed: Flags) -> list[int]:
        return [each for each in np.argsort(-self.holders, kind="stable").tolist() if allowed[each]]

    def _category(self, attribute: int) -> Category:
        """Of several values, the rarest that is not too rare to learn from."""
        entity, _, value = self.of((attribute,))
        _, code, counts = np.unique(self.profiles.texts.whole[value], return_inverse=True, return_counts=True)
        order = np.lexsort((counts[code], counts[code] < 10, entity))
        order = order[run_starts(entity[order])]
        codes = np.full(self.size, -1)
        codes[entity[order]] = code[order]
        return Category((attribute,), codes)

    def _cells(self) -> list[Category]:
        angles = [each for each in self.quantities if each.could_be_degrees(180)][:2]
        if len(angles) < 2:
            return []
        points = np.stack([each.numbers for each in angles], axis=1)
        placed = np.flatnonzero((np.abs(points) <= 360).all(axis=1))
        codes = np.full(self.size, -1)
        for degrees in 2.0 ** np.arange(-6, 5):
            cells: Integers = (points[placed] // degrees).astype(np.int64) @ np.array([1 << 20, 1])
            distinct, codes[placed] = np.unique(cells, return_inverse=True)
            if len(placed) >= 8 * len(distinct):
                return [Category(tuple(dict.fromkeys(each.attribute for each in angles)), codes)]
        return []
