"""Recounts a method's rules after a change. It gives what a fresh run would, but skips unaffected heads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kbgraph.analysis.mine_rules import Miner
from kbgraph.graph.arrays import Flags
from kbgraph.graph.digest import Digest
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.short_names import matching_names
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context
from kbgraph.mining.relations import selected_relations
from kbgraph.rules.rule import Rule, best_first
from kbgraph.runs.steps.mine_step import MineStep
from kbgraph.sync.steps_to_repeat import StoredResult

# The others have measures that depend on the whole graph: relative support, and the number of contexts.
_COUNTED_HEAD_BY_HEAD = ("horn", "cycles")


def recount(context: Context, result: StoredResult, digest: Digest, stored: Sequence[Rule]) -> list[Rule]:
    snapshot = context.snapshot
    settings = (MineStep.from_settings(result.run.settings).miner or Miner(result.name, {})).settings
    top = settings.pop("top")
    if not _drop_vanished_names(snapshot, result.name, settings) or not len(snapshot.graph.entities):
        return []
    changed = _changed_relations(result, digest)
    # Below a full list of the best there are rules that were never stored, and they may move up.
    if changed is None or settings.get("time_limit") or len(stored) == top:
        return _mine(context, result.name, settings, top)

    affected = _within_reach(snapshot, changed, settings)
    losing = {rule.head.predicate for rule in stored if not changed.isdisjoint(rule.clause.predicates)}
    relations = snapshot.graph.relations
    affected |= np.isin(np.arange(len(relations)), relations.ids_of(losing))
    affected &= selected_relations(snapshot, settings["heads"], settings["exclude_heads"])
    heads = relations.take(np.flatnonzero(affected))
    # That a few heads have no rule is no cause for the advice which a run without any rule gives.
    quiet = replace(context, gives_advice=False)
    fresh = _mine(quiet, result.name, settings | {"heads": heads}, top) if heads else []
    replaced = losing.union(heads)
    kept = [rule for rule in stored if rule.head.predicate not in replaced]
    return sorted([*kept, *fresh], key=best_first)[:top]


def existing_relations(snapshot: Snapshot, names: Sequence[str]) -> tuple[str, ...]:
    """The full names of the relations that an option still finds."""
    labels = snapshot.labels.of(snapshot.graph.relations) if names else {}
    return tuple(sorted({match for name in names for match in matching_names(name, labels)}))


def _mine(context: Context, method: str, settings: dict[str, Any], top: int | None) -> list[Rule]:
    if method != "associations" and not len(context.snapshot.graph.relations):
        return []
    options: Any = settings
    return Miner(method, options, top).mine(context)


def _drop_vanished_names(snapshot: Snapshot, method: str, settings: dict[str, Any]) -> bool:
    """Returns whether any rule is still allowed. A fresh run would refuse such a name as a misspelling."""
    for option in [name for name in settings if name.endswith(("heads", "relations")) and settings[name]]:
        if method == "associations":
            called = NameFinder(snapshot).predicates_called
            settings[option] = tuple(match for name in settings[option] for match in called(name))
        else:
            settings[option] = existing_relations(snapshot, settings[option])
        if not settings[option] and option == "constant_relations":
            settings |= {"constants": False, "exclude_constant_relations": ()}
        elif not settings[option] and not option.startswith("exclude_"):
            return False
    return True


def _changed_relations(result: StoredResult, digest: Digest) -> set[str] | None:
    """None if the change can affect every head."""
    if result.covered is None or result.name not in _COUNTED_HEAD_BY_HEAD:
        return None
    if digest.differs_from(result.covered, set(result.depends_on) - {"facts"}):
        return None
    return digest.changed_relations(result.covered)


def _within_reach(snapshot: Snapshot, changed: set[str], settings: dict[str, Any]) -> Flags:
    """The heads that can have a supported rule with a changed relation in it.

    In a closed rule of three atoms, each body atom shares an entity with the head. With a fourth atom or a
    constant, one other atom may lie between them.
    """
    graph = snapshot.graph
    relation, subject, target = graph.facts
    reached = np.isin(relation, graph.relations.ids_of(changed))
    for _ in range(2 if settings["max_atoms"] > 3 or settings.get("constants") else 1):
        is_near = np.zeros(len(graph.entities), dtype=np.bool_)
        is_near[subject[reached]] = True
        is_near[target[reached]] = True
        reached = is_near[subject] | is_near[target]
    return np.bincount(relation[reached], minlength=len(graph.relations)) > 0
