"""Collects what the matcher compares for each entity: its own values, and the names of its neighbours."""

import numpy as np
import pyarrow as pa

from kbgraph.graph.arrays import Flags, Floats, Ids, distinct_rows, expand, offsets_of, places_in_runs
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.linking.attributes import Attributes, Values, joined
from kbgraph.linking.entity_sources import Sources
from kbgraph.linking.text_features import Texts

_MAX_VALUES = 250  # of one attribute of one entity
_MAX_NEIGHBOURS = 20  # by one relation
_MAX_VALUES_OF_A_PART = 12

# How much a value counts in the search for first matches, before any attributes are aligned.
_OWN_WEIGHT = 1.0
_NEIGHBOUR_WEIGHT = 0.6
_INCOMING_WEIGHT = 0.15


class EntityProfiles:
    """The values of all entities, with a label and a weight for each attribute.

    A neighbour's values count as attributes too: a person gets `address / city` from an address node.
    """

    def __init__(self, graph: Graph, sources: Sources) -> None:
        self.graph = graph
        self.attributes = attributes = Attributes(graph)
        self.texts = Texts(attributes.texts)
        self.type_attribute = attributes.type
        self.labels = [short_name(name) for name in attributes.names]
        self._trust = [_OWN_WEIGHT] * len(self.labels)
        self._trust[attributes.first_relation : attributes.type] = [_NEIGHBOUR_WEIGHT] * len(graph.relations)

        own = attributes.literals
        own = own.where(places_in_runs(own.entity, own.attribute) < _MAX_VALUES)
        self.name_of = attributes.best_names
        parts = [own, attributes.types, attributes.own_names(_with_worded_iris(attributes, sources))]
        values = joined([*parts, *self._from_neighbours(attributes, own)])
        has_letters = np.diff(self.texts.spellings.starts) > 0
        values = values.where((sources.of[values.entity] >= 0) & has_letters[values.value])
        self.values = Values(*distinct_rows(*values))
        self.trust: Floats = np.array(self._trust)
        self.is_direct: Flags = self.trust > _INCOMING_WEIGHT  # for each attribute
        pa.default_memory_pool().release_unused()

    def _from_neighbours(self, attributes: Attributes, own: Values) -> list[Values]:
        relation, subject, target = self.graph.facts
        count = len(self.graph.entities)
        forward = places_in_runs(relation, subject) < _MAX_NEIGHBOURS
        names = Values(subject, relation + attributes.first_relation, self.name_of[target]).where(forward)

        back, entity, neighbour = distinct_rows(relation, target, subject)
        first = self._add([f"{short_name(name)} of" for name in self.graph.relations], _INCOMING_WEIGHT)
        backwards = Values(entity, back + first, self.name_of[neighbour])
        backwards = backwards.where(places_in_runs(back, entity) < _MAX_NEIGHBOURS)

        # A small node that belongs to one entity, such as an address, counts as part of it.
        held = Values(*distinct_rows(*joined([own, names])))
        starts = offsets_of(held.entity, count)
        is_part = (np.bincount(target, minlength=count) <= 2) & (np.diff(starts) <= _MAX_VALUES_OF_A_PART)
        facts = np.flatnonzero(forward & is_part[target])
        fact, at = expand(starts[target[facts]], starts[target[facts] + 1])
        is_new = held.value[at] != self.name_of[held.entity[at]]
        facts = facts[fact[is_new]]
        at = at[is_new]
        width = len(self.labels)
        paths, path = np.unique(
            relation[facts].astype(np.int64) * width + held.attribute[at], return_inverse=True
        )
        labels = [
            f"{self.labels[attributes.first_relation + step]} / {self.labels[attribute]}"
            for step, attribute in zip(*np.divmod(paths, width), strict=True)
        ]
        through = Values(
            subject[facts], (path + self._add(labels, _NEIGHBOUR_WEIGHT)).astype(np.int32), held.value[at]
        )
        return [names, backwards, through]

    def _add(self, labels: list[str], trust: float) -> int:
        self.labels += labels
        self._trust += [trust] * len(labels)
        return len(self.labels) - len(labels)


def _with_worded_iris(attributes: Attributes, sources: Sources) -> Ids:
    """Where a source mints its IRIs, their letters and numbers mean nothing."""
    entities = np.flatnonzero(sources.of >= 0).astype(np.int32)
    source = sources.of[entities]
    shares = np.bincount(source, attributes.is_worded[attributes.name_of[entities]]) / np.maximum(
        np.bincount(source), 1
    )
    return entities[shares[source] > 0.5]
