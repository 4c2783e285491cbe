"""Learns a graph's constraints, or takes saved ones, and finds the errors and gaps that break them."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from kbgraph.constraints.belief import MIN_CASES
from kbgraph.constraints.choose_scopes import choose_scopes
from kbgraph.constraints.constraint import Constraint, ConstraintCheck, Unchecked
from kbgraph.constraints.constraint_shards import Counted, Job, run_jobs
from kbgraph.constraints.families.family_table import RELATIONSHIP_FAMILIES
from kbgraph.constraints.finding_proposals import as_proposals
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.merge_violations import merge_violations
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.saved_constraints import validate
from kbgraph.graph.arrays import Ids
from kbgraph.graph.snapshot import Snapshot
from kbgraph.proposals.proposal import Proposal
from kbgraph.shards import Executor

_MIN_RELATIONSHIPS = 8  # with fewer, even a reversed one is not accused


class CheckContext(Protocol):
    """The graph, and where its counting runs. A mining context is one."""

    @property
    def snapshot(self) -> Snapshot: ...

    @property
    def executor(self) -> Executor: ...


def check_graph(
    context: CheckContext, *, constraints: Iterable[Constraint] | None = None, rejected: Collection[str] = ()
) -> ConstraintCheck:
    """The graph's constraints with their counts, and the findings that break them.

    Given saved `constraints`, it learns nothing and holds the graph against those. `rejected` has the ids of
    findings and constraints that a reviewer has turned down.
    """
    graph = IndexedGraph.of(context.snapshot)
    if constraints is None:
        counted = learn_constraints(graph, context.executor)
        unchecked = _too_small(graph)
    else:
        counted = _hold_against(graph, context.executor, constraints)
        names = {each.scope or each.predicate for each, _ in counted}
        names -= {each.scope or each.predicate for each, _ in counted if each.cases}
        unchecked = [Unchecked(name, 0) for name in sorted(names)]
    # Rejections apply last, so that a finding does not return under another constraint or as its rival.
    merged = merge_violations([(each, violation) for each, violations in counted for violation in violations])
    findings = as_proposals(context.snapshot, merged)
    believed = [constraint for constraint, _ in counted]
    if refused := set(rejected):
        findings = [finding for finding in findings if refused.isdisjoint(_ids_of(finding))]
        believed = [constraint for constraint in believed if constraint.id not in refused]
    return ConstraintCheck(believed, findings, unchecked)


def learn_constraints(
    graph: IndexedGraph, executor: Executor, *, only_vetoing: bool = False
) -> list[Counted]:
    """The believed constraints with their violations. `only_vetoing` keeps to those that can veto."""
    plans = choose_scopes(graph)
    cell_counts = np.diff(graph.first_cell)
    jobs = [
        Job(int(cell_counts[plan.nodes].sum()), None, plan.label, plan.having, plan.own_slots)
        for plan in plans
    ]
    sizes = np.diff(graph.arrays["first_fact"]).tolist()
    jobs += [
        Job(size, name)
        for name, size in zip(graph.relations, sizes, strict=True)
        if size >= _MIN_RELATIONSHIPS
    ]
    results = run_jobs(graph, executor, [job._replace(only_vetoing=only_vetoing) for job in jobs])
    # What is required of every Person need not be said again of every Actor.
    statements = [{_statement(each) for each, _ in counted} for counted in results[: len(plans)]]
    for position, plan in enumerate(plans):
        inherited = set().union(*(statements[outer] for outer in plan.within))
        outer = min((plans[each].nodes for each in plan.within), key=len, default=None)
        results[position] = [
            (constraint, violations)
            for constraint, violations in results[position]
            if _statement(constraint) not in inherited
            and (outer is None or _says_more(graph, constraint, outer))
        ]
    return [each for counted in results for each in counted]


def _says_more(graph: IndexedGraph, constraint: Constraint, outer: Ids) -> bool:
    """Whether a gap is far rarer in its scope than in the next larger one. Of many scopes, some are lucky."""
    if constraint.family != "required" or not constraint.exceptions:
        return True
    nodes = outer[spaced(len(outer), 2000)]
    starts, ends = graph.cells_in_slot(nodes, graph.slot_of(constraint.predicate, constraint.terms["target"]))
    return bool(np.mean(starts == ends) >= 8 * constraint.exceptions / constraint.cases)


def _statement(constraint: Constraint) -> str:
    """What it says, whatever its scope."""
    terms = {name: value for name, value in constraint.terms.items() if name != "having"}
    return json.dumps([constraint.family, constraint.predicate, terms], sort_keys=True)


def _hold_against(
    graph: IndexedGraph, executor: Executor, constraints: Iterable[Constraint]
) -> list[Counted]:
    by_scope: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for constraint in constraints:
        validate(constraint)
        if constraint.family in RELATIONSHIP_FAMILIES:
            scope: list[Any] = [constraint.predicate, None, []]
        else:
            scope = [None, constraint.scope, constraint.terms.get("having", [])]
        by_scope[json.dumps(scope)].append(constraint.to_record())
    jobs = [Job(0, *json.loads(scope))._replace(saved=records) for scope, records in by_scope.items()]
    return [each for counted in run_jobs(graph, executor, jobs) for each in counted]


def _too_small(graph: IndexedGraph) -> list[Unchecked]:
    """Labels, relationship types and properties, the largest first."""
    values = np.bincount(graph.cell_slot, minlength=len(graph.attributes))[: len(graph.attributes)]
    found = [
        Unchecked(name, size)
        for names, sizes, needed in (
            (graph.labels, graph.label_sizes, MIN_CASES),
            (graph.relations, np.diff(graph.arrays["first_fact"]), _MIN_RELATIONSHIPS),
            (graph.attributes, values, MIN_CASES),
        )
        for name, size in zip(names, sizes.tolist(), strict=True)
        if size < needed
    ]
    return sorted(found, key=lambda each: (-each.cases, each.name))


def _ids_of(finding: Proposal) -> list[str | None]:
    """The ids that withdraw it. A gap stays rejected when a likely value for it turns up."""
    bare = replace(finding, object="").id if finding.kind == "gap" else None
    return [finding.id, finding.constraint, bare]
