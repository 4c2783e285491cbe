"""The method `horn`: finds rules such as `?a spouse ?z, ?z livesIn ?b => ?a livesIn ?b`.

It chooses heads, finds the candidates with enough support, counts their body sizes, and keeps the best.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kbgraph.counting.rule_counter import RuleCounter, limit_for
from kbgraph.counting.rule_rows import NO_ATOM
from kbgraph.graph.arrays import run_starts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context, Enumerator, MinedRules
from kbgraph.mining.deadline import Deadline, TimeUpError
from kbgraph.mining.filter_counts import FilterCounts, advice_among
from kbgraph.mining.heads import head_relations
from kbgraph.mining.horn.horn_settings import Settings
from kbgraph.mining.horn.skyline import improves_on_parents
from kbgraph.mining.horn.variable_rules import Candidates, Heads, closed_candidates, joined
from kbgraph.mining.relations import selected_relations
from kbgraph.rules.rule_encoding import CountedRules, rules_of

__all__ = ["Settings", "mine"]

_log = logging.getLogger("kbgraph")

# Heads are mined in batches, each from candidates to finished rules. Costs are in edges walked.
_BATCH_COST = 2e9
_SMALL_BATCH_COST = 5e6


def mine(context: Context, settings: Settings) -> MinedRules:
    filter_counts = FilterCounts()
    heads = _heads(context.snapshot, settings, filter_counts)
    enumerator = context.choose_enumerator(heads.relation.tolist(), settings.max_atoms - 1)
    if settings.constants and settings.max_atoms == 4:
        _log.info("Constants appear in rules of up to 3 atoms; rules of 4 atoms have variables only.")

    rounds = [settings]
    if settings.time_limit is not None:
        context = replace(context, executor=Deadline(context.executor, settings.time_limit))
        # Short rules first, for every head: they are what a user who is short of time wants most.
        plain = {"constants": False, "constant_relations": (), "exclude_constant_relations": ()}
        shorter = [replace(settings, max_atoms=atoms, **plain) for atoms in range(2, settings.max_atoms + 1)]  # type: ignore[arg-type]
        rounds = list(dict.fromkeys([*shorter, settings]))

    found = CountedRules.joined([])
    partial = False
    try:
        for current in rounds:
            tracked = filter_counts if current is rounds[-1] else FilterCounts()
            for batch in _batches(_with_costs(context.snapshot, heads, current), current):
                earlier = found.take(~np.isin(found.rows[:, 0, 0], batch.relation))
                found = CountedRules.joined(
                    [earlier, _mine_batch(context, batch, current, enumerator, tracked)]
                )
                if current is rounds[-1]:
                    found = found.most_confident(settings.top)
    except TimeUpError:
        partial = True
    rules = rules_of(
        context.snapshot, found.most_confident(settings.top), method="horn", distinct=settings.distinct
    )
    if not rules and not partial and context.gives_advice:
        _log.warning(filter_counts.explanation())
    return MinedRules(rules, partial=partial)


def _heads(snapshot: Snapshot, settings: Settings, filter_counts: FilterCounts) -> Heads:
    sizes = snapshot.relation_sizes
    relations = head_relations(
        snapshot, settings.heads, settings.exclude_heads, settings.min_head_size, filter_counts
    )
    min_supports = np.ceil(settings.min_head_coverage * sizes[relations]).astype(np.int64)
    return Heads(
        relations,
        sizes[relations],
        min_supports.clip(min=max(1, settings.min_support)),
        np.zeros(len(relations)),
    )


def _with_costs(snapshot: Snapshot, heads: Heads, settings: Settings) -> Heads:
    costs = snapshot.long_walking_costs if settings.max_atoms == 4 else snapshot.walking_costs
    return heads._replace(cost=costs[heads.relation] * (4.0 if settings.constants else 1.0))


def _batches(heads: Heads, settings: Settings) -> Iterator[Heads]:
    """Cheap heads come first. Small batches lose little to a time limit, and hold few candidates at once."""
    limited = settings.time_limit is not None or settings.max_memory is not None
    heads = heads.take(np.argsort(heads.cost, kind="stable"))
    batch = np.cumsum(heads.cost) // (_SMALL_BATCH_COST if limited else _BATCH_COST)
    starts = np.flatnonzero(run_starts(batch)).tolist()
    return map(heads.take, map(slice, starts, [*starts[1:], len(batch)]))


def _mine_batch(
    context: Context,
    heads: Heads,
    settings: Settings,
    enumerator: Enumerator | None,
    filter_counts: FilterCounts,
) -> CountedRules:
    rows, support = _candidates(context, heads, settings, enumerator)
    filter_counts.record(
        f"candidates with a head coverage of at least {settings.min_head_coverage:g} "
        f"and a support of at least {max(1, settings.min_support):,}",
        len(rows),
        _advice(settings),
    )
    counter = RuleCounter(context.snapshot, context.executor, distinct=settings.distinct)

    pca_body_size = counter.pca_body_sizes(rows, limit_for(support, settings.min_pca))
    counted = CountedRules(rows, support, pca_body_size, pca_body_size).take(
        support / pca_body_size >= settings.min_pca
    )
    filter_counts.record(
        f"candidates with a PCA confidence of at least {settings.min_pca:g}",
        len(counted.rows),
        "Try a lower --min-pca.",
    )

    # A rule under the PCA threshold cannot outdo one above it, so the skyline needs only those above.
    counted = counted.take(improves_on_parents(counted.rows, counted.support, counted.pca_body_size))
    counted = counted.take(counted.support / counted.pca_body_size >= settings.min_confidence)
    body_size = counter.body_sizes(counted.rows, limit_for(counted.support, settings.min_confidence))
    counted = counted._replace(body_size=body_size).take(
        counted.support / body_size >= settings.min_confidence
    )
    filter_counts.record(
        f"candidates with a standard confidence of at least {settings.min_confidence:g}",
        len(counted.rows),
        "Try a lower --min-confidence.",
    )
    return counted


def _advice(settings: Settings) -> str:
    is_restricted = (
        settings.heads or settings.exclude_heads or settings.body_relations or settings.exclude_body_relations
    )
    return advice_among(
        {
            "a lower --min-head-coverage": settings.min_head_coverage > 0,
            "a lower --min-support": settings.min_support > 1,
            "--max-atoms 4": settings.max_atoms < 4,
            "--constants": not settings.constants,
            "more relations": bool(is_restricted),
        }
    )


def _candidates(
    context: Context, heads: Heads, settings: Settings, enumerator: Enumerator | None
) -> Candidates:
    allowed = selected_relations(context.snapshot, settings.body_relations, settings.exclude_body_relations)
    found = closed_candidates(context, heads, settings, enumerator)
    if settings.constants:
        from kbgraph.mining.horn.constant_rules import constant_candidates

        found = joined([found, constant_candidates(context, heads, settings, found)])
    body = found.rows[:, 1:, 0]
    wanted = (allowed[body] | (body == NO_ATOM)).all(axis=1)
    return Candidates(found.rows[wanted], found.support[wanted])
