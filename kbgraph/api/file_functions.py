"""The public functions on files or Python objects: on threads, with no server and nothing stored."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Unpack

from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions, as_names
from kbgraph.mining.methods import MiningOptions

if TYPE_CHECKING:
    from kbgraph.formats.triple_sources import Source
    from kbgraph.mining.context import Context, MinedRules
    from kbgraph.proposals.proposal import Proposal
    from kbgraph.rules.rule import Rule
    from kbgraph.rules.suggestion import Suggestion


def mine(
    triples: Source | Iterable[Source],
    *,
    method: str = "horn",
    top: int | None = None,
    merge_same_as: bool = False,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
    **options: Unpack[MiningOptions],
) -> MinedRules:
    """The rules of a graph, most confident first.

    `triples` is a path, an rdflib or NetworkX graph, a data frame, tuples of three names, or a list of these.
    """
    from kbgraph.analysis.mine_rules import Miner

    miner = Miner(method, options, top)
    context = context_of(
        triples, ReadOptions(as_names(type_predicates), merge_same_as=merge_same_as), threads
    )
    return miner.mine(context)


def propose(
    triples: Source | Iterable[Source],
    *,
    top: int = 100,
    ranking: str = "learned",
    rules: Iterable[Rule] | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
    **options: Unpack[MiningOptions],
) -> list[Proposal]:
    """The `top` facts that the graph most likely lacks. Without `rules`, it mines them with `options`."""
    from kbgraph.analysis import propose_facts as proposing
    from kbgraph.analysis.mine_rules import propose_options, rules_to_apply

    wanted = propose_options(options, top, ranking)
    context = context_of(triples, ReadOptions(as_names(type_predicates)), threads)
    return proposing.propose(context, rules_to_apply(context, rules, options), wanted).proposals


def answer(
    triples: Source | Iterable[Source],
    queries: Source,
    *,
    top: int = 10,
    ranking: str = "learned",
    rules: Iterable[Rule] | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
    **options: Unpack[MiningOptions],
) -> Iterator[list[Proposal]]:
    """For each query, a triple with "?" as its subject or object, the `top` answers that are new."""
    from kbgraph.analysis import answer_queries as answering
    from kbgraph.analysis.mine_rules import propose_options, rules_to_apply

    wanted = propose_options(options, top, ranking)
    asked = answering.read_queries(queries)
    context = context_of(triples, ReadOptions(as_names(type_predicates)), threads)
    return answering.answer(context, rules_to_apply(context, rules, options), asked, wanted)


def check(
    triples: Source | Iterable[Source],
    candidates: Source | None = None,
    *,
    top: int = 100,
    kind: str = "suspect",
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> list[Proposal]:
    """The `candidates` with their chances of being true; or else the graph's `top` findings of `kind`.

    `kind` is "suspect" for wrong relationships, "value", "gap" or "all".
    """
    from kbgraph.analysis import check_facts as checking
    from kbgraph.analysis.find_errors import find_errors, kinds_to_find
    from kbgraph.analysis.load_files import listed_triples
    from kbgraph.analysis.mine_rules import default_rules, propose_options

    wanted = propose_options({}, top)
    kinds = kinds_to_find(kind, has_candidates=candidates is not None)
    listed = None if candidates is None else listed_triples(candidates)
    context = context_of(triples, ReadOptions(as_names(type_predicates)), threads)
    if listed is None:
        return find_errors(context, kinds, wanted.top)
    return checking.check_triples(context, default_rules(context), listed)


def suggest(
    triples: Source | Iterable[Source],
    entity: str | None = None,
    *,
    predicate: str | None = None,
    has: Collection[str] = (),
    top: int = 10,
    min_support: int | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> list[Suggestion]:
    """The predicates that `entity` most likely lacks, or its likeliest objects for `predicate`.

    `has` names more predicates of the entity, or describes a new one.
    """
    from kbgraph.analysis.suggest_predicates import Suggester, check_question

    check_question(entity, has, top, min_support)
    context = context_of(triples, ReadOptions(as_names(type_predicates)), threads)
    suggester = Suggester(context.snapshot, context.executor, min_support=min_support, lazy=True)
    return suggester.suggest(entity, predicate=predicate, has=as_names(has), top=top)


def context_of(
    triples: Source | Iterable[Source], options: ReadOptions = DEFAULT_READING, threads: int | None = None
) -> Context:
    from kbgraph.analysis.load_files import load_snapshot
    from kbgraph.mining.context import Context
    from kbgraph.shards import Threads

    return Context(load_snapshot(triples, options), Threads(threads))
