"""Run one mining method on a snapshot."""

import logging
from dataclasses import asdict
from importlib import import_module
from typing import Any

from kbgraph.errors import InputError
from kbgraph.mining.method import Context, MinedRules
from kbgraph.mining.options import METHODS, MiningOptions, settings_from
from kbgraph.rules.rule import best_first

_log = logging.getLogger("kbgraph")


class Miner:
    """A method with its settings, which are checked here, before any data is read."""

    def __init__(self, method: str, options: MiningOptions, top: int | None = None) -> None:
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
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
