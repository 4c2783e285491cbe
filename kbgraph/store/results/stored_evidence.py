"""Reads the evidence of stored proposals, and marks the proposals whose evidence is gone."""

import json
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.proposals.kinds import KIND_TABLE, Kind
from kbgraph.proposals.proposal import Status, Triple
from kbgraph.store.connection import Connection, Transaction, run, run_in_batches
from kbgraph.store.results.held_proposals import all_held, find_held, release
from kbgraph.store.results.write_accepted import run_by_kind

_DETAILS_AT_ONCE = 2000


class ProposalSummary(NamedTuple):
    """A stored proposal without its details, which are many times as long."""

    id: str
    triple: Triple
    first_score: float
    run: str  # the one that wrote its details
    origin: str = ""  # the step


class StoredEvidence(NamedTuple):
    """The rules and facts that a stored proposal rests on, so that sync can tell whether they still hold."""

    rules: tuple[tuple[str, str], ...]  # id and method
    matches: list[list[list[str]]]  # of those rules, each as the triples that it uses
    labels: dict[str, str]


def proposal_summaries(connection: Connection, kind: Kind, status: Status) -> list[ProposalSummary]:
    [row] = connection.read(statement("evidence/list"), kind=kind, status=status)
    rows = row["proposals"]
    if status == "pending":
        names = ("id", "subject", "predicate", "object", "first_score", "run", "origin")
        rows += [[each[name] for name in names] for each in connection.in_read(partial(all_held, kind=kind))]
    return [ProposalSummary(id_, (s, p, o), *rest) for id_, s, p, o, *rest in rows]


def pending_and_decided_ids(connection: Connection, origin: str) -> tuple[set[str], set[str]]:
    """Those that one step has queued, and those of any step that are decided."""
    [row] = connection.read(statement("evidence/by_origin"), origin=origin)
    return set(row["pending"]), set(row["decided"])


def evidence_of(connection: Connection, proposals: Sequence[ProposalSummary]) -> Iterator[StoredEvidence]:
    """For proposed facts, in the same order."""
    for start in range(0, len(proposals), _DETAILS_AT_ONCE):
        ids = [each.id for each in proposals[start : start + _DETAILS_AT_ONCE]]
        texts = dict(
            zip(ids, connection.read(statement("evidence/details"), ids=ids)[0]["details"], strict=True)
        )
        if without_node := [each for each, text in texts.items() if not text]:
            held = connection.in_read(partial(find_held, ids=without_node))
            texts |= {row["id"]: row["details"] for row in held}
        for details in (json.loads(texts[each] or "{}") for each in ids):
            evidence = details.get("evidence", ())
            yield StoredEvidence(
                tuple((each["rule"], each["method"]) for each in evidence),
                [match for each in evidence for match in each["groundings"]],
                details.get("labels", {}),
            )


def mark_obsolete(transaction: Transaction, ids: Collection[str]) -> None:
    """Makes obsolete those that are still pending. The caller rebuilds the pool."""
    run_in_batches(transaction, statement("evidence/mark_pending_obsolete"), "ids", sorted(ids))
    release(transaction, ids)


def flag_for_review(transaction: Transaction, kind: Kind, ids: Collection[str]) -> None:
    """Afterwards exactly these accepted proposals of that kind are flagged, and what accepting them wrote."""
    rows = run(transaction, statement("evidence/flag_proposals"), {"kind": kind, "ids": sorted(ids)})
    slots = KIND_TABLE[kind].change.slots
    with_address = (row["proposal"] for row in rows if all(map(row["proposal"].get, slots)))
    run_by_kind(transaction, with_address, lambda statements: statements.flag_for_review)
