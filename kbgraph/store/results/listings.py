"""Reads pages and totals of stored rules, proposals and decisions, for the review page."""

from datetime import datetime
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.formats.terms import Literal
from kbgraph.proposals.kinds import change_of, kinds_adding_relationships
from kbgraph.proposals.kinds.gap import ADD_PROPERTY
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection, Row
from kbgraph.store.results.finding_addresses import added_literal
from kbgraph.store.results.held_proposals import held_citing
from kbgraph.store.results.stored_proposals import proposal_from
from kbgraph.store.results.stored_rules import rule_from
from kbgraph.store.results.write_accepted import run_by_kind


class Amendment(NamedTuple):
    """An accepted proposal that added something to the graph, with who accepted it and when."""

    proposal: Proposal
    by: str
    at: datetime
    note: str | None
    triple: Triple  # what it added
    literal: Literal | None = None  # if that is a property, its value


def search_rules(
    connection: Connection,
    text: str,
    *,
    method: str | None,
    sort: str,
    descending: bool,
    offset: int,
    limit: int,
) -> tuple[list[Rule], int]:
    [row] = connection.read(
        statement("listings/rules"),
        text=text.strip(),
        words=text.lower().split(),
        method=method,
        sort=sort,
        descending=descending,
        offset=offset,
        limit=limit,
    )
    return list(map(rule_from, row["rules"])), row["total"]


def rules_by_method(connection: Connection) -> dict[str, int]:
    return {row["method"]: row["count"] for row in connection.read(statement("listings/rule_methods"))}


def related_rules(connection: Connection, rule_id: str, limit: int) -> list[Rule]:
    rows = connection.read(statement("listings/related_rules"), id=rule_id, limit=limit)
    return [rule_from(row["rule"]) for row in rows]


def citations_by_status(connection: Connection, rule_id: str) -> dict[str, int]:
    rows = connection.read(statement("listings/rule_acceptance"), id=rule_id)
    counts = {row["status"]: row["count"] for row in rows}
    if held := connection.in_read(lambda transaction: held_citing(transaction, rule_id)):
        counts["pending"] = counts.get("pending", 0) + len(held)
    return counts


def decision_page(
    connection: Connection, *, by: str | None, action: str | None, offset: int, limit: int
) -> tuple[list[Row], int]:
    [row] = connection.read(statement("listings/decisions"), by=by, action=action, offset=offset, limit=limit)
    return [each | {"at": each["at"].to_native().isoformat()} for each in row["decisions"]], row["total"]


def individual_decisions(connection: Connection) -> tuple[list[bool], list[int]]:
    """Whether each was an acceptance, and when, in milliseconds since 1970."""
    [row] = connection.read(statement("listings/acceptance"))
    return row["accepted"], row["times"]


def amendments(connection: Connection) -> list[Amendment]:
    found = connection.read(statement("listings/amendments"), kinds=kinds_adding_relationships())
    rows = [(row["proposal"], row["note"]) for row in found]
    return [_amendment(each, note) for each, note in rows]


def values_in_graph(connection: Connection) -> list[Amendment]:
    """The properties and labels that accepted gaps have added, and that the graph still has."""
    found = connection.read(statement("listings/amendments"), kinds=[])
    rows = [row["proposal"] for row in found if not change_of(row["proposal"]).adds_relationship]
    present = connection.in_read(
        lambda transaction: run_by_kind(transaction, rows, lambda each: each.restore)
    )
    return [_amendment(row, None) for row in rows if row["id"] in present]


def _amendment(stored: Row, note: str | None) -> Amendment:
    proposal = proposal_from(stored)
    subject, predicate, target = proposal.triple
    target = stored.get("given_value") or target
    literal = None
    if change_of(stored) is ADD_PROPERTY:
        literal = added_literal(stored)
        target = literal.text
    triple = (target, predicate, subject) if proposal.is_incoming else (subject, predicate, target)
    return Amendment(proposal, stored["decided_by"], stored["decided_at"].to_native(), note, triple, literal)


def needing_review(connection: Connection, *, offset: int, limit: int) -> tuple[list[Proposal], int]:
    [row] = connection.read(statement("listings/needing_review"), offset=offset, limit=limit)
    return list(map(proposal_from, row["proposals"])), row["total"]


def graph_version(connection: Connection) -> object:
    return connection.read(statement("listings/graph_version"))[0]["version"]


def count_runs(connection: Connection) -> int:
    return int(connection.read(statement("listings/count_runs"))[0]["count"])
