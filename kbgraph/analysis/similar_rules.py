"""Find the rules that hold for the same tuples as a given one, by rule similarity likelihood (RSL)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kbgraph.analysis.mine_rules import Miner
from kbgraph.errors import InputError
from kbgraph.graph.steps import step_of
from kbgraph.mining.context import Context
from kbgraph.mining.paths.overlap import shared_tuples
from kbgraph.rules.chains import Hop, chain_of, reversed_chain
from kbgraph.rules.clause import Clause
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_rules import stored_rules


@dataclass(frozen=True)
class SimilarRule:
    """A rule that overlaps the one that was asked about, and by how much."""

    rule: Rule
    shared: int  # tuples that satisfy both rules
    rsl: float  # their share of the tuples of the rule that was asked about

    def to_record(self) -> dict[str, Any]:
        return {**self.rule.to_record(), "rsl": self.rsl, "shared": self.shared}


def similar_rules(context: Context, rule: Rule, among: Iterable[Rule], *, top: int = 10) -> list[SimilarRule]:
    """The other forward path rules of the same length that share tuples with `rule`, most first.

    Rules of any method count. Where several methods found one, it is given as `paths` measured it.
    """
    own = _checked_cycle(rule)
    relations = {name: number for number, name in enumerate(context.snapshot.graph.relations)}
    others: dict[Clause, tuple[Rule, tuple[Hop, ...]]] = {}
    for other in sorted(among, key=lambda each: each.method != "paths"):
        cycle = _cycle_of(other.clause)
        if cycle and len(cycle) == len(own) and all(hop.predicate in relations for hop in cycle):
            others.setdefault(other.clause, (other, cycle))
    others.pop(rule.clause, None)
    if not all(hop.predicate in relations for hop in own):
        return []

    cycles = [own, *(cycle for _, cycle in others.values())]
    steps = np.array(
        [[step_of(relations[hop.predicate], hop.backward) for hop in each] for each in cycles], np.int32
    )
    weight, *shared = shared_tuples(context, steps[0], steps).tolist()
    found = [
        SimilarRule(other, count, count / weight)
        for (other, _), count in zip(others.values(), shared, strict=True)
        if count
    ]
    return sorted(found, key=lambda each: (-each.shared, each.rule.clause))[:top]


def stored_path_rules(connection: Connection, rule_id: str) -> tuple[Rule, list[Rule]]:
    """The stored rule whose id starts with `rule_id`, and the stored rules to compare it with."""
    rule = _only_match(stored_rules(connection, id=rule_id), rule_id)
    if rule is None:
        raise InputError(f"No stored rule has the id {rule_id}. `kbgraph rules` lists them.")
    _checked_cycle(rule)
    return rule, stored_rules(connection)


def mined_path_rules(
    context: Context, rule_id: str, min_support: int | None = None
) -> tuple[Rule, list[Rule]]:
    """Like `stored_path_rules`, by mining. Rules of 3 hops are mined only if no shorter one has the id."""
    for max_atoms in (3, 4):
        miner = Miner("paths", {"max_atoms": max_atoms, "min_support": min_support})  # type: ignore[typeddict-item]
        rules = miner.mine(context)
        if rule := _only_match(rules, rule_id):
            return rule, rules
    raise InputError(
        f"No path rule with a weight of at least {miner.settings['min_support']:,} has the id {rule_id}. "
        "Give the --min-support that `kbgraph mine --method paths` had."
    )


def _only_match(rules: Iterable[Rule], rule_id: str) -> Rule | None:
    matches = {rule.id: rule for rule in rules if rule.id.startswith(rule_id)}
    if len(matches) > 1:
        raise InputError(f"{len(matches):,} rules have an id that starts with {rule_id!r}. Give more of it.")
    return next(iter(matches.values()), None)


def _checked_cycle(rule: Rule) -> tuple[Hop, ...]:
    if cycle := _cycle_of(rule.clause):
        return cycle
    raise InputError(
        f"RSL compares rules whose body is a forward path of 2 or 3 hops, and {rule.id} is {rule.name}. "
        "`kbgraph mine --method paths` finds such rules."
    )


def _cycle_of(clause: Clause) -> tuple[Hop, ...] | None:
    """The hops along the body, and then back by the head. None unless the body is a forward path."""
    hops = chain_of(clause)
    if not hops or len(hops) not in (2, 3) or len({hop.backward for hop in hops}) > 1:
        return None
    inverse = hops[0].backward
    return *(reversed_chain(hops) if inverse else hops), Hop(clause.head.predicate, not inverse)
