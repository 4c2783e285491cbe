"""Writes accepted proposals to the owner's graph and takes them back, each as the table of kinds says."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from kbgraph.cypher import statement
from kbgraph.proposals.kinds import change_of
from kbgraph.proposals.kinds.base import GraphChange, Statements
from kbgraph.store.connection import Row, Transaction, run
from kbgraph.store.graph.keyless_nodes import keyless_names, mark_nodes, unmark_nodes
from kbgraph.store.graph.relationship_values import stored_values
from kbgraph.store.results.finding_addresses import GIVEN

_GIVEN = "given_"


def write_to_graph(transaction: Transaction, proposals: Iterable[Row], by: str) -> set[str]:
    """Makes the change that each proposal asks for. Returns the ids of those for which that was possible."""
    listed = list(proposals)
    names = keyless_names(listed)
    mark_nodes(transaction, names)
    written = run_by_kind(transaction, listed, lambda statements: statements.accept, by=by)
    unmark_nodes(transaction, names - keyless_names(each for each in listed if each["id"] in written))
    return written


def undo_in_graph(transaction: Transaction, proposals: Iterable[Row]) -> None:
    """Undoes `write_to_graph` for those of the proposals that are accepted."""
    accepted = [each for each in proposals if each["status"] == "accepted"]
    run_by_kind(transaction, accepted, lambda statements: statements.undo)
    unmark_nodes(transaction, keyless_names(accepted), [each["id"] for each in accepted])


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
    for stored in proposals:
        change = change_of(stored)
        if name := choose(change.statements):
            proposal = as_written(stored, change)
            query = statement(name, **{slot: proposal[slot] for slot in change.slots})
            groups[query].append({field: proposal.get(field) for field in change.fields})
    # Sorted, so that the outcome never depends on the order of the ids.
    return {
        row["id"]
        for query, rows in sorted(groups.items())
        for row in run(transaction, query, {"proposals": rows, **parameters})
    }


def with_given(proposal: Row, given: Row) -> Row:
    """A stored gap as it is once a reviewer has given its value."""
    return proposal | {_GIVEN + name: value for name, value in given.items()}


def as_written(proposal: Row, change: GraphChange) -> Row:
    """What the statements get: a reviewer's value in place of the likely one, and the ends in order."""
    row = proposal | {"properties": stored_values(proposal.get("given_properties"))}
    if proposal.get("given_value") is not None:
        row |= {name: proposal.get(_GIVEN + name) for name in GIVEN}
    if change.swaps_ends:
        for part in ("label", "key", "value"):
            row[f"subject_{part}"], row[f"object_{part}"] = row[f"object_{part}"], row[f"subject_{part}"]
    return row
