"""Runs one mining method on a snapshot, and chooses the rules that later steps apply."""

import logging
from collections.abc import Iterable
from dataclasses import asdict
from importlib import import_module
from typing import Any

from kbgraph.errors import check_choice
from kbgraph.mining.context import Context, MinedRules
from kbgraph.mining.methods import METHODS, MiningOptions
from kbgraph.options.method_settings import settings_from
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.rules.rule import Rule, best_first

_log = logging.getLogger("kbgraph")


class Miner:
    """Runs one mining method. Its settings are checked when it is made, before any data is read."""

    def __init__(self, method: str, options: MiningOptions, top: int | None = None) -> None:
        check_choice("method", method, METHODS)
        self.method = method
        self._module = import_module(METHODS[method])
        self.needs_literals: bool = getattr(self._module, "NEEDS_LITERALS", False)
        self._settings = settings_from(self._module.Settings, method, {**options, "top": top})

    @property
    def settings(self) -> dict[str, Any]:
        return asdict(self._settings)

    def mine(self, context: Context) -> MinedRules:
        rules: MinedRules = self._module.mine(context, self._settings)
        rules.sort(key=best_first)
        del rules[self.settings.get("top") or len(rules) :]
        if rules.partial:
            _log.warning("The time limit was reached, so this list is partial. Each rule's counts are exact.")
        return rules


def default_rules(context: Context) -> MinedRules:
    """For a step that needs rules and was given none. A graph that is too small for the defaults has none."""
    miner = Miner("horn", {})
    if context.snapshot.relation_sizes.max(initial=0) < miner.settings["min_head_size"]:
        return MinedRules()
    return miner.mine(context)


def rules_to_apply(context: Context, rules: Iterable[Rule] | None, options: MiningOptions) -> list[Rule]:
    """The given rules, counted on this graph; or else those that `options` mine."""
    if rules is None:
        return Miner("horn", options).mine(context) if options else default_rules(context)
    from kbgraph.analysis import score_rules as scoring

    scored = scoring.score(context, list(rules))
    scoring.report_skipped(scored)
    return scored


def propose_options(
    options: MiningOptions, top: int, ranking: str = "learned", queue_size: int = 0
) -> ProposeOptions:
    """Only the heads that are mined are proposed."""
    settings = Miner("horn", options).settings
    wanted = ProposeOptions(top, 0, ranking, settings["heads"], settings["exclude_heads"])
    return wanted.as_queue(queue_size, at_least=top)
