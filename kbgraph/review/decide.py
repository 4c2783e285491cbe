"""Accepts and rejects proposals, and undoes decisions."""

import getpass
import logging
from collections.abc import Collection, Iterable, Mapping, Sequence

from kbgraph.errors import InputError
from kbgraph.proposals.cluster import Cluster, cluster_of
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.proposal import Proposal
from kbgraph.ranking.queue_order import Queue
from kbgraph.store.connection import Connection
from kbgraph.store.results import stored_decisions as decisions
from kbgraph.store.results.manual_proposals import ensure_proposed
from kbgraph.store.results.stored_clusters import pending_cluster
from kbgraph.store.results.stored_constraints import findings_of
from kbgraph.store.results.stored_proposals import find, proposal_from

_log = logging.getLogger("kbgraph")

_UNCHANGED = {
    "accept": "was already accepted",
    "reject": "was already rejected",
    "undo": "has no decision to undo",
}


def proposal_with_id(connection: Connection, proposal_id: str) -> Proposal:
    return proposal_from(connection.in_read(lambda transaction: find(transaction, [proposal_id]))[0])


def cause_with_id(connection: Connection, cause: str) -> str:
    """The whole id of the one stored cause that starts so."""
    return connection.in_read(lambda transaction: findings_of(transaction, cause)).cause


def cluster_with_id(connection: Connection, cause: str) -> Cluster:
    """The pending part of the one cluster of duplicates whose id starts so."""
    cluster = connection.in_read(lambda transaction: pending_cluster(transaction, cause))
    if cluster is None:
        raise InputError(
            f"The cluster {cause} has no pending link. "
            f"`kbgraph review list --constraint {cause} --status accepted` lists the accepted ones."
        )
    return cluster


def cluster_around(connection: Connection, proposal: Proposal) -> Cluster | None:
    """The cluster to review in place of a pending proposal, if that is one of its links."""
    cause = cluster_of(proposal)
    if cause is None or proposal.status != "pending":
        return None
    return connection.in_read(lambda transaction: pending_cluster(transaction, cause))


def has_obsolete(connection: Connection, ids: Sequence[str]) -> bool:
    proposals = connection.in_read(lambda transaction: find(transaction, ids))
    return any(each["status"] == "obsolete" for each in proposals)


def decide(
    connection: Connection,
    action: Action,
    ids: Iterable[str] | None,
    *,
    by: str | None,
    note: str | None,
    bulk: bool = False,
    queue: Queue | None = None,
    constraint: str | None = None,
    value: str | None = None,
    properties: Mapping[str, object] | None = None,
    survivor: str | None = None,
    without: Collection[str] = (),
) -> list[Decision]:
    """Returns the new decisions. Asking for what already holds is no error, so a retry is safe.

    `constraint` decides every pending finding of that cause. `value` is the reviewer's own, for gaps.
    `properties` go on the relationships that accepting adds. If the cause is a cluster of duplicates,
    accepting links its members to `survivor`, and rejects the links of those `without`.
    """
    listed = None if ids is None else list(ids)
    if constraint is not None and listed:
        raise InputError("Give either the proposals' ids, or a constraint.")
    if value is not None and action != "accept":
        raise InputError("A value goes only with accepting a gap.")
    if value is not None and not (isinstance(value, str) and value):
        raise InputError(f"A gap's value is given as text, and cannot be empty: {value!r}.")
    if properties is not None and not isinstance(properties, Mapping):
        raise InputError(f"The properties are given as a mapping of names to values, not as {properties!r}.")
    by = by or user_name()
    if survivor is not None or without:
        if action != "accept" or constraint is None or value is not None or properties:
            raise InputError(
                "A survivor, and members to take out, go only with accepting a cluster by its constraint."
            )
        names = (without,) if isinstance(without, str) else without
        return _reported(
            action,
            decisions.accept_cluster(connection, constraint, survivor, names, by=by, note=note, queue=queue),
        )
    outcome = decisions.decide(
        connection,
        action,
        listed,
        by=by,
        note=note,
        bulk=bulk,
        queue=queue,
        cause=constraint,
        value=value,
        properties=properties,
    )
    return _reported(action, outcome)


def _reported(action: Action, outcome: decisions.DecisionResult) -> list[Decision]:
    for proposal in outcome.unchanged:
        _log.info("%s %s.", proposal, _UNCHANGED[action])
    for proposal in outcome.obsolete:
        _log.warning(
            "%s is obsolete and was not decided: the graph has gained the fact, changed the value or lost "
            "one of its entities, or the latest run no longer proposes it.",
            proposal,
        )
    return outcome.decisions


def status_after(action: Action) -> str:
    return decisions.STATUS_AFTER[action]


def propose_by_hand(connection: Connection, proposal: Proposal) -> None:
    """Queues a fact that a reviewer has entered, so that it can be decided and undone like any other."""
    ensure_proposed(connection, proposal)


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
