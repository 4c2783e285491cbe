"""The family `required`: a Person has `born`, and a Product is PART_OF something."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.subgroups import in_subgroup
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids

_MAX_LOST_PARENTS = 5
_GAP_WEIGHT = 0.85  # something missing matters less than something wrong


def learn(scope: NodeScope) -> Iterator[Constraint]:
    cases = len(scope.nodes)
    # What nodes with one predicate have besides is for `required_with`.
    for column in scope.own_columns if scope.having else scope.columns:
        if len(column) < cases / 2:
            continue
        exceptions = cases - len(column.holders)
        if scope.having == [column.record] or not is_believed(cases, exceptions, max_share=0.05):
            continue
        # Without labels, nothing says that these nodes are of one kind, so a relationship needs more proof.
        allowed = max(3, 0.02 * cases) if column.target == "relationship" else 0
        if scope.label is None and not column.is_property and exceptions > allowed:
            continue
        # Customers have 1 to 30 orders, so one with none is just the low end.
        counts = column.value_counts
        if counts.var() > 2 * counts.mean() and exceptions > 0.003 * cases:
            continue
        regular = in_subgroup(scope, scope.nodes, _lacking(scope, column), column.slot).any()
        text = f"{scope.name} have {_thing(column)}"
        learned = {"subgroups": True} if regular else {}
        yield scope.constraint("required", column, text, belief(cases, exceptions), learned=learned)


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    lacking = _lacking(scope, column)
    reported = lacking
    if constraint.learned.get("subgroups"):
        reported = lacking[~in_subgroup(scope, scope.nodes, lacking, column.slot)]
    if len(reported) and not column.is_property:
        reported = reported[~_is_root(column, reported)]
    reason = [f"{len(column.holders):,} of {len(scope.nodes):,} {scope.name} have {_thing(column)}"]
    score = _GAP_WEIGHT * constraint.score
    violations = [Violation([column.missing(node)], score, reason) for node in reported.tolist()]
    return Outcome(len(scope.nodes), len(lacking), violations)


def _lacking(scope: NodeScope, column: Column) -> Ids:
    return (
        scope.nodes[column.rows_of(scope.nodes) < 0]
        if len(column.holders) < len(scope.nodes)
        else scope.nodes[:0]
    )


def _is_root(column: Column, nodes: Ids) -> Flags:
    """The head of a firm reports to no one, and the last chapter has no NEXT.

    The root of a small tree beside a large one has more likely lost its parent, unless such roots are many.
    """
    relationships = RelationshipScope(column.graph, column.predicate)
    if not relationships.is_hierarchy:
        return np.zeros(len(nodes), dtype=np.bool_)
    linked, matrix = relationships.matrix
    trees = connected_components(matrix, directed=False)[1]
    sizes = np.bincount(trees)
    is_root = sorted_ids.is_in(nodes, linked)
    if is_root.sum() <= _MAX_LOST_PARENTS:
        is_root[is_root] = sizes[trees[np.searchsorted(linked, nodes[is_root])]] >= sizes.max() / 5
    return is_root


def _thing(column: Column) -> str:
    if column.is_property or not column.graph.is_property_graph:
        return column.name
    return f"an {column.name}" if column.target == "incoming relationship" else f"an outgoing {column.name}"


REQUIRED = Family("required", learn, check)
