"""From the keywords of `mine`, `propose`, `check`, `link` and `run` to the work that they stand for."""

from collections.abc import Mapping
from typing import Any

from kbgraph.analysis.mine_rules import Miner, wanted_from
from kbgraph.errors import InputError
from kbgraph.linking.options import LinkSettings
from kbgraph.proposals.selection import QUEUE_SIZE
from kbgraph.runs.perform import Job, perform
from kbgraph.runs.steps.link_step import link_database
from kbgraph.shards import Executor, Threads
from kbgraph.store.connection import Connection

_TOP = 100
_SUSPECTS_QUEUED = 1000
_OF_THE_JOB = ("engine", "include_accepted", "type_predicates", "merge_same_as")


def job_for(name: str, keywords: Mapping[str, Any]) -> Job:
    """Raises if a value is wrong, before any data is read."""
    options: Any = dict(keywords)
    common = {key: options.pop(key) for key in _OF_THE_JOB if key in options}
    common["type_predicates"] = tuple(common.get("type_predicates", ()))
    if name == "mine":
        method, top = options.pop("method", "horn"), options.pop("top", None)
        return Job(name, Miner(method, options, top), **common)
    if name == "check":
        suspects = max(wanted_from({}, options.get("top", _TOP)).top, _SUSPECTS_QUEUED)
        return Job(name, suspects=suspects, **common)
    ranking = options.pop("ranking", "learned")
    if name == "propose":
        top = options.pop("top", _TOP)
        miner = Miner("horn", options) if options else None
        return Job(name, miner, wanted_from(options, top, ranking, QUEUE_SIZE), **common)
    queue_size = options.pop("queue_size", QUEUE_SIZE)
    wanted = wanted_from(options, min(1, queue_size), ranking, queue_size)
    return Job(name, Miner("horn", options), wanted, link=True, **common)


def check_request(name: str, options: Mapping[str, Any]) -> None:
    if name == "link":
        _link_settings(options)
    else:
        job_for(name, options)


def perform_request(
    connection: Connection, executor: Executor, name: str, options: Mapping[str, Any]
) -> None:
    if name != "link":
        perform(connection, executor, job_for(name, options))
        return
    settings = _link_settings(options)
    # Only the distance method has shards for the workers.
    executor = executor if settings.method == "distance" else Threads()
    link_database(connection, executor, settings, tuple(options.get("type_predicates", ())))


def _link_settings(options: Mapping[str, Any]) -> LinkSettings:
    namespaces = {}
    for entry in options.get("namespaces", ()):
        source, sign, start = entry.partition("=")
        if not (source and sign and start):
            raise InputError(f"The namespace {entry!r} is not like 'shop=http://example.org/shop/'.")
        namespaces[start] = source
    others = {key: value for key, value in options.items() if key not in ("namespaces", "type_predicates")}
    return LinkSettings(namespaces=namespaces, **others)
