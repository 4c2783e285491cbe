"""Learns and counts constraints in shards, on threads or on workers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kbgraph import progress
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.families.family_table import NODE_FAMILIES, RELATIONSHIP_FAMILIES
from kbgraph.constraints.indexed_graph import IndexedGraph, packed, unpacked
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Claim, Violation
from kbgraph.shards import Arrays, Executor, shard_function

_SHARDS_PER_WORKER = 4
_FIXED_COST = 2000  # of any job, in cells


class Job(NamedTuple):
    """One scope, in which to count the `saved` constraints, or to learn if that is None."""

    size: int
    predicate: str | None = None  # for a scope of relationships; the next three are for one of nodes
    label: str | None = None
    having: Sequence[Mapping[str, Any]] = ()
    own_slots: Sequence[int] = ()
    saved: Sequence[Mapping[str, Any]] | None = None
    only_vetoing: bool = False


Counted = tuple[Constraint, list[Violation]]


def run_jobs(graph: IndexedGraph, executor: Executor, jobs: Sequence[Job]) -> list[list[Counted]]:
    """For each job, its constraints with their counts and violations."""
    batches = list(_batches(jobs, executor.parallelism * _SHARDS_PER_WORKER))
    shards = [{"jobs": packed(batch)} for batch in batches]
    results = []
    with progress.task("Checking constraints", len(shards)) as advance:
        for result in executor.map(count_constraints, graph.arrays, shards):
            results += [[_decoded(*each) for each in counted] for counted in unpacked(result["counted"])]
            advance(1)
    return results


@shard_function
def count_constraints(shared: Arrays, shard: Arrays) -> Arrays:
    graph = IndexedGraph(shared)
    results = []
    for job in (Job(*fields) for fields in unpacked(shard["jobs"])):
        if job.predicate is None:
            slots = [each for each in job.own_slots if each >= len(graph.attributes) or not job.only_vetoing]
            nodes = NodeScope(graph, job.label, job.having, slots)
            results.append(list(_counted(nodes, NODE_FAMILIES, job)))
        else:
            results.append(
                list(_counted(RelationshipScope(graph, job.predicate), RELATIONSHIP_FAMILIES, job))
            )
    return {"counted": packed(results)}


def _counted(scope: Any, families: Mapping[str, Family[Any]], job: Job) -> Iterator[tuple[Any, ...]]:
    if job.saved is None:
        wanted = [family for family in families.values() if family.breaks or not job.only_vetoing]
        constraints = [each for family in wanted for each in family.learn(scope)]
    else:
        constraints = list(map(Constraint.from_record, job.saved))
    for constraint in constraints:
        cases, exceptions, violations = families[constraint.family].check(scope, constraint)
        yield vars(replace(constraint, cases=int(cases), exceptions=int(exceptions))), violations


def _decoded(record: Mapping[str, Any], violations: list[Any]) -> Counted:
    decoded = [Violation([Claim(*claim) for claim in claims], *rest) for claims, *rest in violations]
    return Constraint.from_record(record), decoded


def _batches(jobs: Sequence[Job], count: int) -> Iterator[list[Job]]:
    """Consecutive jobs, in about `count` batches of like cost."""
    limit = sum(job.size + _FIXED_COST for job in jobs) / count
    batch: list[Job] = []
    cost = 0
    for job in jobs:
        batch.append(job)
        cost += job.size + _FIXED_COST
        if cost >= limit:
            yield batch
            batch = []
            cost = 0
    if batch:
        yield batch
