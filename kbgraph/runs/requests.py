"""From the keywords of `mine`, `propose`, `check`, `link` and `run` to the work that they stand for."""

from collections.abc import Mapping
from typing import Any

from kbgraph.errors import InputError
from kbgraph.graph.read_options import READ_KEYWORDS, ReadOptions
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.options.option_table import defaults_of, options_of
from kbgraph.runs.link_run import link_database
from kbgraph.runs.perform import perform
from kbgraph.runs.run_plan import RunPlan
from kbgraph.runs.steps.step import Request
from kbgraph.runs.steps.step_table import STEPS
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection


def plan_for(name: str, keywords: Mapping[str, Any]) -> RunPlan:
    """Raises if a value is wrong, before any data is read."""
    own = {keyword for keyword, option in options_of(name).items() if option.group != "mining"}
    # Unknown keywords go to the mining method too, which refuses them.
    not_for_mining = {"engine", *READ_KEYWORDS, *own}
    mining: Any = {key: value for key, value in keywords.items() if key not in not_for_mining}
    request = Request(name, {**defaults_of(name), **keywords}, mining)
    steps = tuple(filter(None, (step.requested(request) for step in STEPS)))
    return RunPlan(name, steps, ReadOptions.of(keywords), keywords.get("engine", "auto"))


def check_request(name: str, options: Mapping[str, Any]) -> None:
    if name == "link":
        _link_settings(options)
    else:
        plan_for(name, options)


def perform_request(
    connection: Connection, executor: Executor, name: str, options: Mapping[str, Any]
) -> None:
    if name != "link":
        perform(connection, executor, plan_for(name, options))
        return
    link_database(connection, executor, _link_settings(options), ReadOptions.of(options))


def _link_settings(options: Mapping[str, Any]) -> LinkSettings:
    namespaces = {}
    for entry in options.get("namespaces", ()):
        source, sign, start = entry.partition("=")
        if not (source and sign and start):
            raise InputError(f"The namespace {entry!r} is not like 'shop=http://example.org/shop/'.")
        namespaces[start] = source
    others = {key: value for key, value in options.items() if key not in ("namespaces", *READ_KEYWORDS)}
    return LinkSettings(namespaces=namespaces, **others)
