"""Chooses the sets of nodes to learn from: labels, or else nodes with like predicates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from kbgraph.constraints.belief import MIN_CASES
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.node_scope import NodeScope, named_slot
from kbgraph.graph.arrays import Ids, run_starts
from kbgraph.graph.steps import is_backward

_MIN_OVERLAP = 0.7  # of the nodes that have either of two like predicates, the share that has both
_MAX_NAMED = 3  # predicates that define a scope
_MAX_LIKE_SCOPES = 200


@dataclass
class ScopePlan:
    """A scope, and what is learned in it."""

    label: str | None
    having: list[dict[str, Any]]
    nodes: Ids
    own_slots: list[int] = field(default_factory=list)
    within: list[int] = field(default_factory=list)  # the larger scopes that hold all of its nodes


def choose_scopes(graph: IndexedGraph) -> list[ScopePlan]:
    keys = graph.arrays["cell_key"]
    keys = keys[run_starts(keys)]
    shape = (graph.node_count, len(graph.attributes) + 2 * len(graph.relations))
    held = sparse.csc_array(
        (np.ones(len(keys), dtype=np.int32), (keys >> 32, keys & 0xFFFFFFFF)), shape=shape
    )
    plans = _labels(graph)
    plans += _like_predicates(graph, held, plans)
    if plans:
        members = _membership(graph, plans)
        _assign_slots(plans, held, (members @ held).tocsc())
        shared = (members @ members.T).tocoo()
        for inner, outer, count in zip(shared.row.tolist(), shared.col.tolist(), shared.data, strict=True):
            if count == len(plans[inner].nodes) < len(plans[outer].nodes):
                plans[inner].within.append(outer)
    return plans


def _labels(graph: IndexedGraph) -> list[ScopePlan]:
    """Of labels with the same nodes, only the one from the vocabulary that the graph uses most."""
    large = np.flatnonzero(graph.label_sizes >= MIN_CASES).tolist()
    plans: dict[bytes, ScopePlan] = {}
    for label in sorted(large, key=graph.label_rank.__getitem__, reverse=True):
        nodes = graph.members(label)
        plans.setdefault(nodes.tobytes(), ScopePlan(graph.labels[label], [], nodes))
    return list(plans.values())


def _like_predicates(graph: IndexedGraph, held: sparse.csc_array, labels: list[ScopePlan]) -> list[ScopePlan]:
    """A scope for each group of predicates that go together, unless labels already cover their nodes."""
    sizes = np.diff(held.indptr)
    steps = np.arange(len(sizes)) - len(graph.attributes)
    is_open = (sizes >= MIN_CASES) & ((steps < 0) | ~is_backward(steps))
    if graph.is_property_graph:
        is_open &= (graph.label_set == 0).astype(np.int32) @ held >= MIN_CASES
    elif labels:
        is_open &= (_membership(graph, labels) @ held).max(axis=0).toarray().ravel() < 0.95 * sizes
    by_node = held.tocsr()
    plans: list[ScopePlan] = []
    for slot in np.argsort(-sizes, kind="stable").tolist():
        if not is_open[slot] or len(plans) == _MAX_LIKE_SCOPES:
            continue
        nodes = held.indices[held.indptr[slot] : held.indptr[slot + 1]]
        both = np.bincount(by_node[nodes].indices, minlength=len(sizes))
        alike = np.flatnonzero(is_open & (both >= _MIN_OVERLAP * (sizes + len(nodes) - both)))
        is_open[alike] = False
        # By name among the nearly complete ones, so that a few edits do not rename the scope.
        named = alike[both[alike] >= 0.9 * len(nodes)][:_MAX_NAMED]
        having = [
            dict(zip(("predicate", "target"), named_slot(graph, each), strict=True))
            for each in named.tolist()
        ]
        plans.append(ScopePlan(None, having, NodeScope(graph, None, having).nodes))
    return plans


def _membership(graph: IndexedGraph, plans: list[ScopePlan]) -> sparse.csr_array:
    nodes = np.concatenate([plan.nodes for plan in plans])
    starts = np.cumsum([0, *(len(plan.nodes) for plan in plans)])
    shape = (len(plans), graph.node_count)
    return sparse.csr_array((np.ones(len(nodes), dtype=np.int32), nodes, starts), shape=shape)


def _assign_slots(plans: list[ScopePlan], held: sparse.csc_array, holders: sparse.csc_array) -> None:
    """Give each slot to the scope that has most of its nodes, and to others that add enough new ones."""
    for slot in np.flatnonzero(np.diff(held.indptr) >= MIN_CASES).tolist():
        part = slice(holders.indptr[slot], holders.indptr[slot + 1])
        counts = dict(zip(holders.indices[part].tolist(), holders.data[part].tolist(), strict=True))
        left = held.indices[held.indptr[slot] : held.indptr[slot + 1]]
        for scope in sorted(counts, key=lambda each: (-counts[each], len(plans[each].nodes), each)):
            if min(counts[scope], len(left)) < MIN_CASES:
                break
            nodes = plans[scope].nodes
            inside = nodes[np.searchsorted(nodes, left).clip(max=len(nodes) - 1)] == left
            if np.count_nonzero(inside) >= max(MIN_CASES, counts[scope] / 2):
                plans[scope].own_slots.append(slot)
                left = left[~inside]
