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
    from kbgraph.service.mining import Miner

    miner = Miner(method, options, top)
    return miner.mine(context_of(triples, type_predicates, threads))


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
    from kbgraph.service import proposing
    from kbgraph.service.mining import Miner

    proposing.check_top(top)
    miner, context = Miner("horn", options), context_of(triples, type_predicates, threads)
    return proposing.propose(context, miner.mine(context) if rules is None else rules, top=top)


def context_of(
    triples: Source | Iterable[Source], type_predicates: Collection[str], threads: int | None
) -> Context:
    from kbgraph.mining.method import Context
    from kbgraph.service.loading import load_snapshot
    from kbgraph.shards import Threads

    return Context(load_snapshot(triples, type_predicates), Threads(threads))
