"""Proposals and decisions on stdout."""

from collections.abc import Iterator, Sequence

from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.cli.terminal import printable
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Proposal

_PAST_TENSE = {"accept": "Accepted", "reject": "Rejected", "undo": "Undone"}


def print_proposals(proposals: Sequence[Proposal], format_name: str) -> None:
    if format_name == "json":
        print_json(proposal.to_record() for proposal in proposals)
    elif format_name == "tsv":
        rows = (
            (each.id, each.kind, *each.triple, each.score, each.status, _best_reason(each))
            for each in proposals
        )
        print_tsv(("id", "kind", "subject", "predicate", "object", "score", "status", "because"), rows)
    else:
        print_table(("id", "score", "kind", "proposal"), ((p.id, p.score, p.kind, p.name) for p in proposals))


def print_explanation(proposal: Proposal, history: Sequence[Decision]) -> None:
    for line in _explanation(proposal, history):
        print(printable(line).replace("\n", "\\n"))


def print_decisions(decisions: Sequence[Decision], format_name: str) -> None:
    if format_name == "json":
        print_json(decision.to_record() for decision in decisions)
    elif format_name == "tsv":
        columns = ("id", "proposal", "name", "action", "by", "at", "note", "batch")
        print_tsv(columns, (list(map(decision.to_record().get, columns)) for decision in decisions))
    else:
        for decision in decisions:
            print(printable(f"{_PAST_TENSE[decision.action]} {decision.proposal}: {decision.name}"))


def _best_reason(proposal: Proposal) -> str:
    return proposal.evidence[0].name if proposal.evidence else ""


def _explanation(proposal: Proposal, history: Sequence[Decision]) -> Iterator[str]:
    yield proposal.name
    yield f"  {proposal.id}, {proposal.kind}, {proposal.status}, score {proposal.score:.3f}"
    if proposal.name != " → ".join(proposal.triple):
        yield "  " + " ".join(proposal.triple)
    for evidence in proposal.evidence:
        yield ""
        yield f"Because {evidence.name}"
        yield f"  {evidence.rule}, true in {evidence.confidence:.0%} of cases ({evidence.support:,} facts)"
        for facts in evidence.groundings:
            yield "  - " + ";  ".join(map(proposal.in_words, facts))
    if history:
        yield ""
    for decision in history:
        note = f": {decision.note}" if decision.note else ""
        when = f"{decision.at.astimezone():%Y-%m-%d %H:%M}"
        yield f"{_PAST_TENSE[decision.action]} by {decision.by} at {when}{note}"
