"""Backs up the review decisions of a database, and restores them into any copy of the same graph."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from neo4j.time import DateTime

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.graph.read_options import Scope
from kbgraph.proposals.kinds import definition_of, statement_names
from kbgraph.store.connection import Connection, Row, Transaction, run, run_in_batches
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.backup_format import DECISION_FIELDS, PROPOSAL_FIELDS, Backup, backed_up_proposal
from kbgraph.store.results.finding_addresses import GIVEN, Addresses, added_literal
from kbgraph.store.results.held_proposals import find_held, release
from kbgraph.store.results.stored_constraints import findings_of, update_statuses
from kbgraph.store.results.stored_evidence import mark_obsolete
from kbgraph.store.results.stored_proposals import citations_of, finding_properties, proposal_from
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.results.stored_rules import add_rules, rule_from
from kbgraph.store.results.write_accepted import run_by_kind, undo_in_graph, with_given, write_to_graph
from kbgraph.store.schema import check_format, ensure_schema


@dataclass(frozen=True)
class Restored:
    """What a restore added to the database, and what it could not."""

    decisions: int  # those that the database lacked
    amendments: int  # relationships, properties and labels written, and flags set
    superseded: list[str]  # proposals about which the database has a later decision, which stands
    unplaced: list[str]  # accepted proposals for which the graph lacks an entity, or the suspect fact


def take_backup(connection: Connection) -> Backup:
    check_format(connection)
    return connection.in_read(_read_backup)


def _read_backup(transaction: Transaction) -> Backup:
    [stored] = run(transaction, statement("backup/read"), {})
    backup = Backup(Scope.from_json(stored["scope"]), json.loads(stored["keys"] or "{}"))
    backup.rules = list(map(rule_from, stored["rules"]))
    flagged_at = {
        row["id"]: row["time"]
        for name in statement_names(lambda statements: statements.list_all)
        for row in run(transaction, statement(name), {})
        if isinstance(row["id"], str)
    }
    for proposal, decisions in stored["histories"]:
        # What an unknown kind wrote cannot be found, so its backup would be incomplete.
        definition_of(proposal.get("kind"), proposal["id"])
        time = flagged_at.get(proposal["id"])
        parts = {
            "details": json.loads(proposal["details"]),
            "in_graph": proposal["id"] in flagged_at,
            "flagged_at": time.to_native().astimezone(UTC) if isinstance(time, DateTime) else None,
            "given_datatype": _given_datatype(proposal),
        }
        backup.proposals.append({name: proposal.get(name) for name in PROPOSAL_FIELDS} | parts)
        backup.decisions += map(_decision, decisions)
    backup.decisions.sort(key=_time_order)
    return backup


def _given_datatype(proposal: Row) -> str | None:
    """A procedure takes any Cypher value for a gap, so its text alone does not say what was written."""
    value = proposal.get("given_property_value")
    if value is None or proposal.get("given_exact_value"):
        return None
    is_marked = isinstance(value, str) and value != proposal["given_value"]  # as n10s keeps a language
    return None if is_marked else added_literal(proposal).datatype


def restore_backup(connection: Connection, backup: Backup) -> Restored:
    """Histories are merged, and each proposal gets the state of its latest decision."""
    check_format(connection)
    token_map = Layout.load(connection).token_map
    if backup.proposals and not (token_map.has_resources or token_map.labels):
        raise InputError("The database has no graph to restore into. Import it first. Nothing was restored.")
    ensure_schema(connection)
    return connection.in_write(lambda transaction: _restore(transaction, backup))


def _restore(transaction: Transaction, backup: Backup) -> Restored:
    run(transaction, statement("schema/lock_meta"), {})
    layout = _layout_for(transaction, backup)
    rows = run(transaction, statement("backup/existing"), {"ids": [each["id"] for each in backup.proposals]})
    present = {row["proposal"]["id"]: row["proposal"] for row in rows}
    known = {each["id"]: _decision(each) for row in rows for each in row["decisions"]}
    added = _renumbered(transaction, [each for each in backup.decisions if each["id"] not in known])
    latest = {each["proposal"]: each for each in sorted([*known.values(), *added], key=_time_order)}

    backed_up = {each["id"] for each in backup.decisions}
    decided = [each for each in backup.proposals if each["id"] in latest]
    current = [each for each in decided if latest[each["id"]]["id"] in backed_up]
    changed = [each for each in current if latest[each["id"]]["id"] not in known]
    undo_in_graph(transaction, [present[each["id"]] for each in changed if each["id"] in present])
    held = {row["id"]: row for row in find_held(transaction, [each["id"] for each in changed])}
    release(transaction, held)
    addresses = _addresses(Addresses(transaction, layout), changed, latest)
    stored = [
        _stored(each, address, latest[each["id"]], present.get(each["id"]) or held.get(each["id"]))
        for each, address in zip(changed, addresses, strict=True)
    ]
    run_in_batches(transaction, statement("backup/store_proposals"), "proposals", stored)
    run_in_batches(transaction, statement("backup/store_decisions"), "decisions", added)

    now = present | {each["id"]: each for each in stored}
    _restore_rules(transaction, backup, list(now.values()))
    accepted = [
        now[each["id"]] for each in current if each["in_graph"] and now[each["id"]]["status"] == "accepted"
    ]
    # A flag that is in the graph already keeps its time.
    intact = run_by_kind(transaction, accepted, lambda statements: statements.find)
    missing = [each for each in accepted if each["id"] not in intact]
    written = write_to_graph(transaction, missing, by="")
    times = {each["id"]: each["flagged_at"] for each in current if each["id"] in written}
    placed = run_by_kind(transaction, missing, lambda statements: statements.restore, times=times)
    if added:
        _withdraw_rejected_causes(transaction, stored)
        rebuild_pool(transaction)
    return Restored(
        decisions=len(added),
        amendments=len(written),
        superseded=sorted({each["id"] for each in decided} - {each["id"] for each in current}),
        unplaced=sorted({each["id"] for each in missing} - placed),
    )


def _addresses(addresses: Addresses, rows: Sequence[Row], latest: Mapping[str, Row]) -> list[Row]:
    """Where each proposal's change goes in this database, with the value that its reviewer gave."""
    proposals = list(map(backed_up_proposal, rows))
    found = []
    for row, proposal, address in zip(rows, proposals, addresses.of(proposals), strict=True):
        given = dict.fromkeys(GIVEN) | {"properties": latest[row["id"]]["properties"]}
        value = latest[row["id"]]["value"]
        if value is not None and definition_of(proposal.kind, proposal.id).takes_value:
            given |= addresses.given(proposal, value, row["given_datatype"])
        found.append(with_given(address | finding_properties(proposal), given))
    return found


def _withdraw_rejected_causes(transaction: Transaction, stored: Sequence[Row]) -> None:
    """The database may have findings of such a cause that the backup never saw."""
    for cause in {row["constraint"] for row in stored if row["whole_cause"] and row["status"] == "rejected"}:
        if cause:
            mark_obsolete(transaction, findings_of(transaction, cause).pending)
    update_statuses(transaction)


def _restore_rules(transaction: Transaction, backup: Backup, stored: Sequence[Row]) -> None:
    """Adds the backup's rules that the database lacks, and joins the stored proposals to their rules."""
    ids = [rule.id for rule in backup.rules]
    rows = run(transaction, statement("rules/by_id"), {"method": "ranking", "ids": ids})
    present = {row["rule"]["id"] for row in rows}
    proposals = list(map(proposal_from, stored))
    labels = {term: label for proposal in proposals for term, label in proposal.labels.items()}
    labels |= {row["uri"]: row["name"] for row in run(transaction, statement("rules/relations"), {})}
    add_rules(transaction, [rule for rule in backup.rules if rule.id not in present], labels)
    citations = [{"id": proposal.id, **citations_of(proposal)} for proposal in proposals]
    run_in_batches(transaction, statement("backup/cite_rules"), "proposals", citations)


def _layout_for(transaction: Transaction, backup: Backup) -> Layout:
    """The backup's names mean something only with its keys. A database without a scope takes the backup's."""
    layout = Layout.within(transaction)
    graph_filter = layout.graph_filter
    own = graph_filter.remembered_keys
    for label, key in backup.keys.items():
        if own.get(label, key) != key:
            raise InputError(
                f"The backup names {label} nodes by {key}, and this database by {own[label]}. "
                "Nothing was restored."
            )
    scope = graph_filter.remembered or backup.scope
    if scope != graph_filter.remembered or backup.keys.keys() - own.keys():
        parameters = {"scope": scope.to_json(), "keys": json.dumps(own | backup.keys)}
        run(transaction, statement("schema/remember_scope"), parameters)
        return Layout.within(transaction)  # the scope has changed
    return layout


def _renumbered(transaction: Transaction, decisions: Sequence[Row]) -> list[Row]:
    """The database may have used the backup's batch numbers for other decisions."""
    batches = defaultdict(list)
    for decision in decisions:
        batches[decision["batch"]].append(decision)
    before = run(transaction, statement("backup/reserve_batches"), {"count": len(batches)})[0]["before"]
    numbered = enumerate(sorted(batches), before + 1)
    return [decision | {"batch": number} for number, batch in numbered for decision in batches[batch]]


def _stored(proposal: Row, address: Row, decision: Row, present: Row | None) -> Row:
    """The proposal's node as `decision` left it."""
    is_decided = decision["action"] != "undo"
    # Only a run can say that an undecided proposal still holds.
    undecided = "pending" if present and present["status"] != "obsolete" else "obsolete"
    status = decision["action"] + "ed" if is_decided else undecided
    state = {
        "status": status,
        "score": float(decision["score"] if is_decided else proposal["first_score"]),
        "details": json.dumps(proposal["details"], ensure_ascii=False),
        "run": "restored",
        "in_graph": None,
        "flagged_at": None,
        "given_datatype": None,
        "whole_cause": decision["whole_cause"] or None,
        "needs_review": (status == "accepted" and proposal["needs_review"]) or None,
        "in_bulk": decision["in_bulk"] or None,
        "decided_by": decision["by"] if is_decided else None,
        "decided_at": decision["at"] if is_decided else None,
        "decision_batch": decision["batch"] if is_decided else None,
        "obsolete_at": datetime.now(UTC) if status == "obsolete" else None,
    }
    return proposal | address | state


def _decision(properties: Row) -> Row:
    own = {"at": properties["at"].to_native().astimezone(UTC), "in_bulk": bool(properties.get("in_bulk"))}
    return {name: properties.get(name) for name in DECISION_FIELDS} | own


def _time_order(decision: Row) -> tuple[datetime, int, str]:
    return decision["at"], decision["batch"], decision["proposal"]
