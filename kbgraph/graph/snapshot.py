"""A graph indexed for counting: what every shard of a run works on."""

from functools import cached_property

import numpy as np

from kbgraph.graph.adjacency import build_adjacency
from kbgraph.graph.arrays import Flags, Floats, Longs
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.labels import Labels
from kbgraph.graph.steps import backward, count_steps, forward, inverse
from kbgraph.shards import Arrays


class Snapshot:
    """A graph with the indexes and statistics that mining and ranking need. It never changes."""

    def __init__(self, graph: Graph, *, types_as_facts: bool = False) -> None:
        self.graph = graph
        self.facts = graph.facts
        self.type_relation = len(graph.relations)  # has facts only in `with_types`
        if types_as_facts:
            types = (np.full(len(graph.types.subject), self.type_relation, dtype=np.int32), *graph.types)
            self.facts = Facts(*map(np.concatenate, zip(graph.facts, types, strict=True)))
        self._relation_count = len(graph.relations) + types_as_facts
        self.adjacency, self.edge_index = build_adjacency(
            self.facts, len(graph.entities), self._relation_count
        )
        self.shared: Arrays = {**self.adjacency._asdict(), **self.edge_index._asdict()}

    @cached_property
    def with_types(self) -> "Snapshot":
        """The same graph with types as one more relation, so that a typed rule is an ordinary one."""
        return Snapshot(self.graph, types_as_facts=True)

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.graph)

    @cached_property
    def relation_sizes(self) -> Longs:
        return np.diff(self._first_fact)

    @cached_property
    def subject_is_functional(self) -> Flags:
        """For each relation, whether it has at least as many distinct subjects as objects."""
        reached = self.adjacency.reached_counts()
        relations = np.arange(self._relation_count)
        return reached[backward(relations)] >= reached[forward(relations)]

    @cached_property
    def single_value_shares(self) -> Floats:
        """For each step, of the entities that have it, the share that has just one value for it."""
        own_groups = self.adjacency.first_group[-2]
        step_count = count_steps(self._relation_count)
        steps = self.adjacency.group_step[:own_groups]
        is_single = np.diff(self.adjacency.first_edge[: own_groups + 1]) == 1
        holders = self.adjacency.reached_counts()[inverse(np.arange(step_count))]
        shares: Floats = np.bincount(steps[is_single], minlength=step_count) / holders.clip(min=1)
        return shares

    @cached_property
    def walking_costs(self) -> Longs:
        """For each relation, how many neighbours its facts have at their smaller ends."""
        degrees = self.adjacency.degrees()
        smaller = np.minimum(degrees[self.facts.subject], degrees[self.facts.object])
        return np.bincount(self.facts.relation, smaller, self._relation_count).astype(np.int64)

    @cached_property
    def long_walking_costs(self) -> Longs:
        """For each relation, about how many edges lie within two steps of its facts' smaller ends."""
        degrees = self.adjacency.degrees().astype(np.float64)
        subject = self.facts.subject
        target = self.facts.object
        two_steps = np.bincount(subject, degrees[target], len(degrees))
        two_steps += np.bincount(target, degrees[subject], len(degrees))
        smaller = np.where(degrees[subject] < degrees[target], subject, target)
        costs = np.minimum(two_steps[smaller], degrees[subject] * degrees[target])
        return np.bincount(self.facts.relation, costs, self._relation_count).astype(np.int64)

    def facts_of(self, relation: int) -> Facts:
        start, end = self._first_fact[relation : relation + 2]
        return Facts(*(column[start:end] for column in self.facts))

    @cached_property
    def _first_fact(self) -> Longs:
        return np.searchsorted(self.facts.relation, np.arange(self._relation_count + 1, dtype=np.int32))
