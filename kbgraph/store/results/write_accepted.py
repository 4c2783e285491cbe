"""Writes accepted proposals to the owner's graph and takes them back, each as the table of kinds says."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from kbgraph.cypher import statement
from kbgraph.proposals.kinds import definition_of
from kbgraph.proposals.kinds.base import Statements
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Row, Transaction, run
from kbgraph.store.graph.layout import Layout


def write_to_graph(transaction: Transaction, proposals: Iterable[Row], by: str) -> set[str]:
    """Makes the change that each proposal asks for. Returns the ids of those for which that was possible."""
    return run_by_kind(transaction, proposals, lambda statements: statements.accept, by=by)


def undo_in_graph(transaction: Transaction, proposals: Iterable[Row]) -> None:
    """Undoes `write_to_graph` for those of the proposals that are accepted."""
    accepted = (each for each in proposals if each["status"] == "accepted")
    run_by_kind(transaction, accepted, lambda statements: statements.undo)


def run_by_kind(
    transaction: Transaction,
    proposals: Iterable[Row],
    choose: Callable[[Statements], str | None],
    **parameters: object,
) -> set[str]:
    """Runs the chosen statement of each stored proposal's kind, and returns the ids that these return.

    Proposals that fill a statement's slots alike share one query.
    """
    groups = defaultdict(list)
    for proposal in proposals:
        change = definition_of(proposal.get("kind"), proposal["id"]).change
        if name := choose(change.statements):
            query = statement(name, **{slot: proposal[slot] for slot in change.slots})
            groups[query].append({field: proposal.get(field) for field in change.fields})
    # Sorted, so that the outcome never depends on the order of the ids.
    return {
        row["id"]
        for query, rows in sorted(groups.items())
        for row in run(transaction, query, {"proposals": rows, **parameters})
    }


def can_be_written(layout: Layout, proposal: Proposal) -> bool:
    """Whether the graph has a place for the proposal's change."""
    return not _is_about_relationship(proposal) or layout.can_be_relationship(proposal.triple)


def addresses_of(transaction: Transaction, layout: Layout, proposals: Sequence[Proposal]) -> list[Row]:
    """For each proposal, the properties by which its statements find their place. KbMeta must be locked."""
    targets = [
        proposal.triple if _is_about_relationship(proposal) else proposal.subject for proposal in proposals
    ]
    return layout.addresses(transaction, targets)


def _is_about_relationship(proposal: Proposal) -> bool:
    return definition_of(proposal.kind, proposal.id).change.is_about_relationship
