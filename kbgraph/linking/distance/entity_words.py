"""Splits each entity's attributes into the words that the distance method compares."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from kbgraph.graph.arrays import Floats, Integers, distinct_rows, expand, offsets_of
from kbgraph.graph.graph import Graph
from kbgraph.linking.attributes import Attributes, Values, joined, shown
from kbgraph.linking.entity_sources import Sources
from kbgraph.linking.sparse import Matrix, entries, matrix
from kbgraph.linking.text_features import folded, split_words


class EntityWords:
    """Looks up the words of entities, by attribute.

    An object that is an entity gives the words of its IRI's last segment.
    """

    def __init__(self, graph: Graph, sources: Sources, *, best_names: bool = False) -> None:
        """With `best_names`, an entity's own name is its label or the like, and not its IRI's end."""
        self.attributes = attributes = Attributes(graph)
        relation, subject, target = graph.facts
        objects = Values(subject, relation + attributes.first_relation, attributes.name_of[target])
        names = attributes.own_names(np.flatnonzero(sources.of >= 0).astype(np.int32))
        if best_names:
            names = names._replace(value=attributes.best_names[names.entity])
        values = joined([attributes.literals, objects, attributes.types, names])
        self.values = Values(*distinct_rows(*values.where(sources.of[values.entity] >= 0)))
        self._value_starts = offsets_of(self.values.entity, len(graph.entities))

        owner, words = split_words(folded(attributes.texts), at_digits=False)
        encoded = words.dictionary_encode()
        self.spellings: pa.Array = encoded.dictionary
        in_text = matrix(owner, encoded.indices.to_numpy(), (len(attributes.texts), len(self.spellings)))
        row, word = entries(in_text, self.values.value)
        self._held = Values(*distinct_rows(self.values.entity[row], self.values.attribute[row], word))
        self._starts = offsets_of(self._held.entity, len(graph.entities))

    def held_by(self, entities: Integers) -> Values:
        """Distinct rows of position in `entities`, attribute and word."""
        owner, at = expand(self._starts[entities], self._starts[entities + 1])
        return Values(owner.astype(np.int32), self._held.attribute[at], self._held.value[at])

    def weighted(self, entities: Integers, weights: Floats) -> Matrix:
        """For each entity and word, the summed weights of the attributes that hold it."""
        held = self.held_by(entities)
        held = held.where(weights[held.attribute] > 0)
        return matrix(held.entity, held.value, (len(entities), len(self.spellings)), weights[held.attribute])

    def shown_values(self, entity: int) -> dict[int, list[str]]:
        """By attribute."""
        mine = slice(self._value_starts[entity], self._value_starts[entity + 1])
        texts = shown(self.attributes.texts, self.values.value[mine])
        found = defaultdict(list)
        for attribute, text in zip(self.values.attribute[mine].tolist(), texts, strict=True):
            found[attribute].append(text)
        return found
