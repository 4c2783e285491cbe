"""The method `associations`: finds what occurs together, such as `?a birthPlace ?z => ?a party ?b`.

For each configuration it fills the baskets, searches them and names what was found.
"""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.associations.baskets import Baskets, Lists
from kbgraph.mining.associations.cooccurrence import NEVER
from kbgraph.mining.associations.itemset_search import CONSEQUENT, ItemsetSearch, best_rows
from kbgraph.mining.associations.measures import association_rule
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context, MinedRules
from kbgraph.mining.deadline import Deadline, TimeUpError
from kbgraph.mining.filter_counts import FilterCounts, advice_among
from kbgraph.mining.methods import CONFIGURATIONS, CommonSettings
from kbgraph.rules.association import OBJECT_RULES, PREDICATE, PREDICATE_RULES, association, parts_of
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import names_of
from kbgraph.shards import Executor

NEEDS_LITERALS = True

_MAX_RULES = 2_000_000  # each takes about a kilobyte

_log = logging.getLogger("kbgraph")


@dataclass(frozen=True, kw_only=True)
class Settings(CommonSettings):
    """The options of the method `associations`. None leaves a setting to the configuration."""

    configurations: tuple[str, ...] = (PREDICATE_RULES, OBJECT_RULES)
    max_atoms: int | None = None
    min_support: int | None = None
    min_confidence: float | None = None
    min_head_coverage: float = 0.0
    min_head_size: int = 1

    def __post_init__(self) -> None:
        if self.max_atoms is not None and not 2 <= self.max_atoms <= 4:
            raise InputError(f"--max-atoms must be 2, 3 or 4 (the head counts), not {self.max_atoms}.")
        unknown = [name for name in self.configurations if name not in CONFIGURATIONS]
        if unknown or not self.configurations:
            problem = f"There is no configuration {unknown[0]!r}" if unknown else "No configuration is given"
            raise InputError(f"{problem}. Choose from {', '.join(CONFIGURATIONS)}.")

    def atoms_for(self, configuration: str) -> int:
        return self.max_atoms or (4 if configuration == OBJECT_RULES else 2)

    def confidence_for(self, configuration: str) -> float:
        if self.min_confidence is not None:
            return self.min_confidence
        return 0.0 if parts_of(configuration)[1] == PREDICATE else 0.9


def mine(context: Context, settings: Settings) -> MinedRules:
    snapshot = context.snapshot
    filter_counts = FilterCounts()
    rules = MinedRules()
    triples = Triples(snapshot.graph)
    filter_counts.record("triples", len(triples.subject), "Types and sameAs links are not mined.")
    heads = _selected(snapshot, triples, settings.heads, settings.exclude_heads)
    bodies = _selected(snapshot, triples, settings.body_relations, settings.exclude_body_relations)
    executor = context.executor
    if settings.time_limit is not None:
        executor = Deadline(executor, settings.time_limit)

    highest_threshold = 1
    for configuration in sorted(set(settings.configurations), key=CONFIGURATIONS.index):
        search = _search(triples, configuration, settings, heads, bodies, executor)
        filter_counts.record(
            "items that reach the minimum support", len(search.needed_support), "Try a lower --min-support."
        )
        highest_threshold = max(highest_threshold, search.baskets.min_support)
        levels = []
        try:
            for rows in search.levels(settings.atoms_for(configuration) - 1):
                levels.append(rows if search.rank is None else best_rows(rows, search.top, search.rank))
        except TimeUpError:
            rules.partial = True
        rules += _named(snapshot, triples, configuration, search, levels)
        if rules.partial:
            return rules
    changes = {
        "a lower --min-support": highest_threshold > 1,
        "a lower --min-confidence": any(map(settings.confidence_for, settings.configurations)),
        "a lower --min-head-coverage": settings.min_head_coverage > 0,
        "a lower --min-head-size": settings.min_head_size > 1,
        "more relations": not (heads.all() and bodies.all()),
    }
    filter_counts.record("associations among them", len(rules), advice_among(changes))
    if not rules and context.gives_advice:
        _log.warning(filter_counts.explanation())
    return rules


def _selected(snapshot: Snapshot, triples: Triples, only: Collection[str], without: Collection[str]) -> Flags:
    """For each predicate. An empty `only` means all."""
    selected = np.full(len(triples.predicates), not only)
    finder = NameFinder(snapshot)
    for names, value in ((only, True), (without, False)):
        for name in names:
            selected[triples.predicates.id_of(finder.predicate(name))] = value
    return selected


def _search(
    triples: Triples, configuration: str, settings: Settings, heads: Flags, bodies: Flags, executor: Executor
) -> ItemsetSearch:
    context, target = parts_of(configuration)
    by_context = Lists.grouping(triples.column(context), triples.column(target), triples.id_count(context))
    baskets = Baskets(by_context, settings.min_support)

    def occurring_with(predicates: Flags) -> Flags:
        occurs = np.zeros(triples.id_count(target), dtype=np.bool_)
        occurs[triples.column(target)[predicates[triples.predicate]]] = True
        return occurs[baskets.original]

    needed_support = np.ceil(settings.min_head_coverage * baskets.counts).clip(min=baskets.min_support)
    needed_support[~occurring_with(heads) | (baskets.counts < settings.min_head_size)] = NEVER
    rank = None
    if settings.top:
        items = triples.items(target, baskets.original)
        rank = np.empty(len(items), dtype=np.int32)
        rank[sorted(range(len(items)), key=items.__getitem__)] = np.arange(len(items))
    confidence = settings.confidence_for(configuration)
    top = min(settings.top or 0, NEVER)
    return ItemsetSearch(
        baskets, executor, occurring_with(bodies), needed_support.astype(np.int32), confidence, top, rank
    )


def _named(
    snapshot: Snapshot, triples: Triples, configuration: str, search: ItemsetSearch, levels: Sequence[Ids]
) -> list[Rule]:
    baskets = search.baskets
    if (count := sum(map(len, levels))) > _MAX_RULES:
        raise InputError(
            f"{count:,} {configuration} rules pass, too many to list. "
            f"Give {'a lower ' * bool(search.top)}--top, or a --min-support above {baskets.min_support:,}."
        )
    used = np.zeros(len(baskets.original), dtype=np.bool_)
    for level in levels:
        used[level[:, : CONSEQUENT + 1]] = True
    names = triples.items(parts_of(configuration)[1], baskets.original[used])
    item = dict(zip(np.flatnonzero(used).tolist(), names, strict=True)).__getitem__
    rows = [row for level in levels for row in level.tolist()]
    clauses = [association(configuration, item(row[CONSEQUENT]), map(item, row[:CONSEQUENT])) for row in rows]
    sizes = baskets.counts.tolist()
    return [
        association_rule(clause, name, support, body_size, sizes[consequent], baskets.context_count)
        for clause, name, (*_, consequent, support, body_size) in zip(
            clauses, names_of(snapshot, clauses), rows, strict=True
        )
    ]
