"""Keeps facts from being proposed that would be new exceptions to a believed constraint."""

import json
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.check_graph import CheckContext, learn_constraints
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.exclusion import mirrored
from kbgraph.constraints.families.family_table import NODE_FAMILIES, RELATIONSHIP_FAMILIES
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.graph.arrays import Flags, offsets_of
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot

_indexed: WeakKeyDictionary[Snapshot, IndexedGraph] = WeakKeyDictionary()


def vetoing_constraints(context: CheckContext) -> list[Constraint]:
    """Only those of the graph's constraints that `vetoed` uses. They cost far less to learn than all."""
    graph = _indexed_graph(context.snapshot)
    counted = learn_constraints(graph, context.executor, only_vetoing=True)
    return [constraint for constraint, _ in counted]


def vetoed(snapshot: Snapshot, constraints: Iterable[Constraint], facts: Facts) -> Flags:
    """For each of `facts`, whether adding it alone would break one of the constraints."""
    found = np.zeros(len(facts.relation), dtype=np.bool_)
    constraints = list(constraints)
    if not (constraints and len(found)):
        return found
    graph = _indexed_graph(snapshot)
    order = np.argsort(facts.relation, kind="stable")
    first = offsets_of(facts.relation, len(graph.relations))
    scopes: dict[str, NodeScope] = {}
    for constraint in [*constraints, *(mirrored(each) for each in constraints if each.family == "exclusion")]:
        relation = graph.relation_ids.get(constraint.predicate)
        target = constraint.terms.get("target")
        if relation is None or target == "property":
            continue
        rows = order[first[relation] : first[relation + 1]]
        stored = RelationshipScope(graph, constraint.predicate)
        rows = rows[~stored.has(facts.subject[rows], facts.object[rows])]
        subjects = facts.subject[rows]
        objects = facts.object[rows]
        if not len(rows):
            continue
        if constraint.family in RELATIONSHIP_FAMILIES:
            if breaks := RELATIONSHIP_FAMILIES[constraint.family].breaks:
                found[rows] |= breaks(stored, constraint, subjects, objects)
        elif breaks_at_node := NODE_FAMILIES[constraint.family].breaks:
            having = constraint.terms.get("having", [])
            key = json.dumps([constraint.scope, having])
            scope = scopes.setdefault(key, NodeScope(graph, constraint.scope, having))
            nodes, others = (subjects, objects) if target == "relationship" else (objects, subjects)
            applies = sorted_ids.is_in(nodes, scope.nodes)
            if other_label := constraint.terms.get("other_label"):
                applies &= graph.has_any_label(others, [other_label])
            found[rows[applies]] |= breaks_at_node(scope, constraint, nodes[applies], others[applies])
    return found


def _indexed_graph(snapshot: Snapshot) -> IndexedGraph:
    if snapshot not in _indexed:
        _indexed[snapshot] = IndexedGraph.of(snapshot)
    return _indexed[snapshot]
