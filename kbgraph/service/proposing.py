"""Propose facts for a snapshot."""

import logging
from collections.abc import Collection, Iterable

from kbgraph.errors import InputError
from kbgraph.mining.method import Context
from kbgraph.proposals.by_confidence import propose_by_confidence
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.proposals.rulebook import Rulebook
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")


def check_top(top: int | None) -> None:
    if top is not None and top < 1:
        raise InputError("--top must be above 0.")


def propose(
    context: Context, rules: Iterable[Rule], *, top: int, without: Collection[Triple] = ()
) -> list[Proposal]:
    book = Rulebook(context.snapshot, rules)
    proposals = propose_by_confidence(book, context.executor, top=top, without=without)
    if book.rules and not proposals:
        _log.info("There is nothing to propose: every fact that the rules give is known or decided.")
    return proposals
