"""The steps that work on files or Python objects: on threads, with no server and nothing stored."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Unpack

from kbgraph.mining.options import MiningOptions

if TYPE_CHECKING:
    from kbgraph.formats.sources import Source
    from kbgraph.mining.method import Context, MinedRules
    from kbgraph.proposals.proposal import Proposal
    from kbgraph.rules.rule import Rule
    from kbgraph.service.mining import Miner


def mine(
    triples: Source | Iterable[Source],
    *,
    method: str = "horn",
    top: int | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
    **options: Unpack[MiningOptions],
) -> MinedRules:
    """The rules of a graph, most confident first.

    `triples` is a path, an rdflib graph, a data frame, tuples of three names, or a list of these.
    """
    miner, context = _prepare(triples, method, options, top, type_predicates, threads)
    return miner.mine(context)


def propose(
    triples: Source | Iterable[Source],
    *,
    top: int = 100,
    rules: Iterable[Rule] | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
    **options: Unpack[MiningOptions],
) -> list[Proposal]:
    """The `top` facts that the graph most likely lacks. Without `rules`, it mines them with `options`."""
    miner, context = _prepare(triples, "horn", options, None, type_predicates, threads)
    from kbgraph.service import proposing

    proposing.check_top(top)
    return proposing.propose(context, miner.mine(context) if rules is None else rules, top=top)


def _prepare(
    triples: Source | Iterable[Source],
    method: str,
    options: MiningOptions,
    top: int | None,
    type_predicates: Collection[str],
    threads: int | None,
) -> tuple[Miner, Context]:
    from kbgraph.service.loading import start_loading

    snapshot = start_loading(triples, type_predicates)
    from kbgraph.mining.method import Context
    from kbgraph.service.mining import Miner
    from kbgraph.shards import Threads

    return Miner(method, options, top), Context(snapshot(), Threads(threads))
