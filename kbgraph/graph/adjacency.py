"""Finds an entity's neighbours fast: the facts as sorted adjacency lists, in both directions.

A *step* is a relation with a direction (see steps.py). One extra entity, `anyone`, comes after the real
ones. A step leads from it to every entity that the step leads to at all, which turns "has some r fact"
into an ordinary atom.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, expand
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import count_steps, inverse, is_backward, relation_of
from kbgraph.shards import Arrays


class Adjacency(NamedTuple):
    """Answers "where does this step lead from this entity?".

    A *group* is one entity's neighbours by one step. Groups and neighbours are in ascending order.
    """

    first_group: Ids  # entity e has the groups first_group[e] : first_group[e + 1]
    group_step: Ids
    first_edge: Ids  # group g has the neighbours first_edge[g] : first_edge[g + 1]
    neighbour: Ids

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Adjacency":
        return cls(*(arrays[name] for name in cls._fields))

    @property
    def entity_count(self) -> int:
        """Also the id of `anyone`."""
        return len(self.first_group) - 2

    def degrees(self) -> Ids:
        return np.diff(self.first_edge[self.first_group[:-1]])

    def reached_counts(self) -> Ids:
        """For each step, how many distinct entities it leads to."""
        return np.diff(self.first_edge[self.first_group[-2] :])

    def reached_by(self, step: int) -> Ids:
        group = self.first_group[-2] + step
        return self.neighbour[self.first_edge[group] : self.first_edge[group + 1]]

    def neighbours(self, entity: int, step: int) -> Ids:
        start, end = self.first_group[entity : entity + 2]
        group = start + np.searchsorted(self.group_step[start:end], step)
        if group == end or self.group_step[group] != step:
            return self.neighbour[:0]
        return self.neighbour[self.first_edge[group] : self.first_edge[group + 1]]

    def pairs(self, step: int) -> tuple[Ids, Ids]:
        """Every (from, to) that the step joins, sorted."""
        sources = self.reached_by(inverse(step))
        starts, ends = edge_ranges(self, step, sources)
        owner, edge = expand(starts, ends)
        return sources[owner], self.neighbour[edge]


class EdgeIndex(NamedTuple):
    """Answers "which steps join these two entities?".

    The same edges ordered by entity and then neighbour, so that all steps between two entities adjoin.
    """

    edge_offset: Ids  # entity e has the edges edge_offset[e] : edge_offset[e + 1]
    edge_target: Ids
    edge_step: Ids

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "EdgeIndex":
        return cls(*(arrays[name] for name in cls._fields))


def build_adjacency(facts: Facts, entity_count: int, relation_count: int) -> tuple[Adjacency, EdgeIndex]:
    """Index the facts both ways: by step and by neighbour."""
    edge_count = 2 * len(facts.relation)
    step_count = count_steps(relation_count)
    degree = np.bincount(facts.subject, minlength=entity_count) + np.bincount(
        facts.object, minlength=entity_count
    )

    def zeros(length: int) -> Ids:
        return np.zeros(length, dtype=np.int32)

    edge_index = EdgeIndex(zeros(entity_count + 1), zeros(edge_count), zeros(edge_count))
    np.cumsum(degree, out=edge_index.edge_offset[1:])
    # Sized for one group per edge. Pages that stay untouched cost nothing.
    groups = edge_count + step_count
    oversized = Adjacency(zeros(entity_count + 2), zeros(groups), zeros(groups + 1), zeros(2 * edge_count))
    first_fact = np.searchsorted(facts.relation, np.arange(relation_count + 1, dtype=np.int32))
    cursor = zeros(max(entity_count, step_count))
    _fill(facts.subject, facts.object, first_fact, oversized, edge_index, zeros(edge_count), cursor)
    groups = oversized.first_group[-1]
    adjacency = Adjacency(
        oversized.first_group,
        oversized.group_step[:groups],
        oversized.first_edge[: groups + 1],
        oversized.neighbour[: oversized.first_edge[groups]],
    )
    return adjacency, edge_index


@kernel
def _fill(
    subjects: Ids,
    objects: Ids,
    first_fact: Longs,
    adjacency: Adjacency,
    edge_index: EdgeIndex,
    edge_step: Ids,
    cursor: Ids,
) -> None:
    """Three counting sorts. Each reads its input in the order that the lists it fills must have."""
    first_group, group_step, first_edge, neighbour = adjacency
    edge_offset = edge_index.edge_offset
    entity_count = len(edge_offset) - 1
    step_count = count_steps(len(first_fact) - 1)

    # By entity, then step, then neighbour: the adjacency lists.
    for entity in range(entity_count):
        cursor[entity] = edge_offset[entity]
    for step in range(step_count):
        sources, targets = (objects, subjects) if is_backward(step) else (subjects, objects)
        for fact in range(first_fact[relation_of(step)], first_fact[relation_of(step) + 1]):
            edge = cursor[sources[fact]]
            cursor[sources[fact]] += 1
            neighbour[edge] = targets[fact]
            edge_step[edge] = step

    # Cut those lists into groups. Each edge, turned round, lands in the edge index in neighbour order.
    for entity in range(entity_count):
        cursor[entity] = edge_offset[entity]
    groups = 0
    for entity in range(entity_count):
        first_group[entity] = groups
        for edge in range(edge_offset[entity], edge_offset[entity + 1]):
            if edge == edge_offset[entity] or edge_step[edge] != edge_step[edge - 1]:
                group_step[groups] = edge_step[edge]
                first_edge[groups] = edge
                groups += 1
            back = cursor[neighbour[edge]]
            cursor[neighbour[edge]] += 1
            edge_index.edge_target[back] = entity
            edge_index.edge_step[back] = inverse(edge_step[edge])

    # The groups of `anyone`: one for each step, with every entity that has the inverse step.
    first_group[entity_count] = groups
    first_group[entity_count + 1] = groups + step_count
    first_edge[groups] = edge_offset[entity_count]
    for group in range(groups):
        first_edge[groups + 1 + inverse(group_step[group])] += 1
    for step in range(step_count):
        group_step[groups + step] = step
        cursor[step] = first_edge[groups + step]
        first_edge[groups + step + 1] += cursor[step]
    for entity in range(entity_count):
        for group in range(first_group[entity], first_group[entity + 1]):
            neighbour[cursor[inverse(group_step[group])]] = entity
            cursor[inverse(group_step[group])] += 1


@inlined
def lower_bound(values: Ids, start: int, end: int, wanted: int) -> int:
    """The first position in the sorted range whose value is not below `wanted`."""
    length = end - start
    while length > 1:
        half = length >> 1
        start += half if values[np.uint64(start + half - 1)] < wanted else 0
        length -= half
    return start + 1 if length == 1 and values[np.uint64(start)] < wanted else start


@inlined
def gallop(values: Ids, start: int, end: int, wanted: int) -> int:
    """Like `lower_bound`, but the cost follows the distance from `start`."""
    stride = 1
    while start + stride < end and values[np.uint64(start + stride - 1)] < wanted:
        start += stride
        stride <<= 1
    return lower_bound(values, start, min(start + stride, end), wanted)


@inlined
def contains(values: Ids, start: int, end: int, wanted: int) -> bool:
    position = lower_bound(values, start, end, wanted)
    return bool(position < end and values[position] == wanted)


@inlined
def anyone_of(adjacency: Adjacency) -> int:
    """The id of the extra entity, from which each step leads to all that the step reaches."""
    return len(adjacency.first_group) - 2


@inlined
def edges_of(adjacency: Adjacency, entity: int, step: int) -> tuple[int, int]:
    """The range of `adjacency.neighbour` that `step` leads to from `entity`; empty if there is none."""
    end = as_int64(adjacency.first_group[entity + 1])
    group = lower_bound(adjacency.group_step, as_int64(adjacency.first_group[entity]), end, step)
    if group == end or adjacency.group_step[group] != step:
        return 0, 0
    return as_int64(adjacency.first_edge[group]), as_int64(adjacency.first_edge[group + 1])


@inlined
def all_edges_of(edge_index: EdgeIndex, entity: int) -> tuple[int, int]:
    """The range of the entity's edges, of every step."""
    return as_int64(edge_index.edge_offset[entity]), as_int64(edge_index.edge_offset[entity + 1])


@inlined
def end_of_neighbour(edge_index: EdgeIndex, edge: int, end: int) -> int:
    """The first edge after `edge` that leads to another neighbour."""
    following = edge + 1
    while following < end and edge_index.edge_target[following] == edge_index.edge_target[edge]:
        following += 1
    return following


def edge_ranges(adjacency: Adjacency, steps: Integers | int, entities: Integers) -> tuple[Ids, Ids]:
    """`edges_of` for many entities."""
    starts = np.empty(len(entities), dtype=np.int32)
    ends = np.empty(len(entities), dtype=np.int32)
    _find_ranges(adjacency, _column(steps, len(entities)), _column(entities, len(entities)), starts, ends)
    return starts, ends


def are_linked(adjacency: Adjacency, steps: Integers | int, sources: Integers, targets: Integers) -> Flags:
    """Whether each step leads from its source to its target."""
    linked = np.empty(len(sources), dtype=np.bool_)
    starts, ends = edge_ranges(adjacency, steps, sources)
    _find_members(adjacency.neighbour, starts, ends, _column(targets, len(sources)), linked)
    return linked


def _column(values: Integers | int, length: int) -> Ids:
    return np.full(length, values, dtype=np.int32)


@kernel
def _find_ranges(adjacency: Adjacency, steps: Ids, entities: Ids, starts: Ids, ends: Ids) -> None:
    for each in range(len(entities)):
        starts[each], ends[each] = edges_of(adjacency, as_int64(entities[each]), as_int64(steps[each]))


@kernel
def _find_members(neighbour: Ids, starts: Ids, ends: Ids, targets: Ids, found: Flags) -> None:
    for each in range(len(targets)):
        found[each] = contains(
            neighbour, as_int64(starts[each]), as_int64(ends[each]), as_int64(targets[each])
        )
