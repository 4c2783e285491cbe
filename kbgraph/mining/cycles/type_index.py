"""Looks up entities' types and how usual a relation is for a type, for typed rules and soft confidence."""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.chain_subgraph import NODES, Layers
from kbgraph.graph.adjacency import Adjacency, contains, edges_of, lower_bound
from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs, expand, offsets_of
from kbgraph.graph.compiled import kernel
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import relation_of, step_of
from kbgraph.shards import Arrays

ANY_TYPE = -1
HAS_FACT = -1.0  # in place of a share: the entity has a fact of the relation


class TypeIndex(NamedTuple):
    """The types of each entity, and the shares of each relation, as arrays for kernels.

    A *share* is the part of a type's instances that have a fact of a relation, on its functional side.
    """

    first_type: Longs  # entity e has the types held_type[first_type[e] : first_type[e + 1]]
    held_type: Ids
    first_share: Longs  # relation r has the shares first_share[r] : first_share[r + 1]
    share_type: Ids
    share: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "TypeIndex":
        """An index of no types if the arrays have none."""
        if "held_type" in arrays:
            return cls(*(arrays[name] for name in cls._fields))
        adjacency = Adjacency.from_arrays(arrays)
        nothing = np.empty(0, dtype=np.int32)
        offsets = np.zeros(adjacency.entity_count + len(adjacency.reached_counts()) + 1, dtype=np.int64)
        return cls(offsets, nothing, offsets, nothing, np.empty(0))

    def types_of(self, entities: Integers) -> Ids:
        """All their types, each as often as it is held."""
        return self.held_type[expand(self.first_type[entities], self.first_type[entities + 1])[1]]

    def most_common(self, entities: Integers, count: int, min_support: int) -> list[int]:
        """Up to `count` types that at least `min_support` of the entities have. Ties go by name."""
        types, holders = np.unique(self.types_of(entities), return_counts=True)
        best = np.argsort(-holders, kind="stable")[:count]
        chosen: list[int] = types[best[holders[best] >= min_support]].tolist()
        return chosen

    def admitted(self, layers: Layers, layer: int, wanted: int) -> Flags:
        """For each node, whether it is in another layer or has the wanted type."""
        admitted = np.ones(layers.size[NODES], dtype=np.bool_)
        if wanted != ANY_TYPE:
            _check_type(self, layers, layer, wanted, admitted)
        return admitted

    def expectations(self, adjacency: Adjacency, entities: Ids, step: int) -> Floats:
        """HAS_FACT for each entity that has the functional `step`, else the largest share of its types."""
        expected = np.zeros(len(entities))
        _expect(self, adjacency, entities, step, expected)
        return expected


def index_types(snapshot: Snapshot, heads: Integers) -> TypeIndex:
    """With the shares of the relations in `heads`, which is sorted."""
    types = snapshot.graph.types
    counts = np.zeros(len(snapshot.relation_sizes) + 1, dtype=np.int64)
    first_type = offsets_of(types.subject, snapshot.adjacency.entity_count)
    index = TypeIndex(first_type, types.object, counts, np.empty(0, dtype=np.int32), np.empty(0))
    sizes = np.bincount(types.object)
    share_types = [index.share_type]
    shares = [index.share]
    for head in heads.tolist():
        described = snapshot.adjacency.reached_by(step_of(head, int(snapshot.subject_is_functional[head])))
        found, holders = np.unique(index.types_of(described), return_counts=True)
        share_types.append(found)
        shares.append(holders / sizes[found])
        counts[head + 1] = len(found)
    return TypeIndex(
        first_type, types.object, counts.cumsum(), np.concatenate(share_types), np.concatenate(shares)
    )


@kernel
def _check_type(index: TypeIndex, layers: Layers, layer: int, wanted: int, admitted: Flags) -> None:
    for node in range(1, len(admitted)):
        if layers.layer[node] == layer:
            entity = layers.entity[node]
            admitted[node] = contains(
                index.held_type, index.first_type[entity], index.first_type[entity + 1], wanted
            )


@kernel
def _expect(index: TypeIndex, adjacency: Adjacency, entities: Ids, step: int, expected: Floats) -> None:
    first = index.first_share[relation_of(step)]
    stop = index.first_share[relation_of(step) + 1]
    for position, entity in enumerate(entities):
        start, end = edges_of(adjacency, int(entity), step)
        if start < end:
            expected[position] = HAS_FACT
            continue
        for each in range(index.first_type[entity], index.first_type[entity + 1]):
            place = lower_bound(index.share_type, first, stop, int(index.held_type[each]))
            if place < stop and index.share_type[place] == index.held_type[each]:
                expected[position] = max(expected[position], index.share[place])
