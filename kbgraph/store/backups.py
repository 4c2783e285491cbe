"""Decisions and amendments out of a database, and into the same graph anywhere."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.store.backup_format import DECISION_FIELDS, PROPOSAL_FIELDS, Backup
from kbgraph.store.connection import Connection, Row, Transaction, run, run_in_batches
from kbgraph.store.decisions import run_on_facts, take_from_graph, write_to_graph
from kbgraph.store.layout import Layout
from kbgraph.store.queue import rebuild_pool
from kbgraph.store.schema import check_format, ensure_schema
from kbgraph.store.scope import Scope


@dataclass(frozen=True)
class Restored:
    decisions: int  # those that the database lacked
    amendments: int  # relationships written, and suspects whose flag was set
    superseded: list[str]  # proposals about which the database has a later decision, which stands
    unplaced: list[str]  # accepted proposals for which the graph lacks an entity, or the suspect fact


def take_backup(connection: Connection) -> Backup:
    check_format(connection)
    [stored] = connection.read(statement("backup/read"))
    backup, in_graph = (
        Backup(Scope.from_json(stored["scope"]), json.loads(stored["keys"] or "{}")),
        set(stored["in_graph"]),
    )
    for proposal, decisions in stored["histories"]:
        parts = {"details": json.loads(proposal["details"]), "in_graph": proposal["id"] in in_graph}
        backup.proposals.append({name: proposal.get(name) for name in PROPOSAL_FIELDS} | parts)
        backup.decisions += map(_decision, decisions)
    backup.decisions.sort(key=_time_order)
    return backup


def restore_backup(connection: Connection, backup: Backup) -> Restored:
    """Histories are merged, and each proposal gets the state of its latest decision."""
    check_format(connection)
    naming = Layout.load(connection).naming
    if backup.proposals and not (naming.has_resources or naming.labels):
        raise InputError("The database has no graph to restore into. Import it first. Nothing was restored.")
    ensure_schema(connection)
    return connection.in_write(lambda transaction: _restore(transaction, backup))


def _restore(transaction: Transaction, backup: Backup) -> Restored:
    run(transaction, statement("schema/lock_meta"), {})
    layout = _layout_for(transaction, backup)
    rows = run(transaction, statement("backup/present"), {"ids": [each["id"] for each in backup.proposals]})
    present = {row["proposal"]["id"]: row["proposal"] for row in rows}
    known = {each["id"]: _decision(each) for row in rows for each in row["decisions"]}
    added = _renumbered(transaction, [each for each in backup.decisions if each["id"] not in known])
    latest = {each["proposal"]: each for each in sorted([*known.values(), *added], key=_time_order)}

    backed_up = {each["id"] for each in backup.decisions}
    decided = [each for each in backup.proposals if each["id"] in latest]
    standing = [each for each in decided if latest[each["id"]]["id"] in backed_up]
    changed = [each for each in standing if latest[each["id"]]["id"] not in known]
    take_from_graph(transaction, [present[each["id"]] for each in changed if each["id"] in present])
    addresses = layout.addresses(
        transaction, [(each["subject"], each["predicate"], each["object"]) for each in changed]
    )
    stored = [
        _stored(each, address, latest[each["id"]], present.get(each["id"]))
        for each, address in zip(changed, addresses, strict=True)
    ]
    run_in_batches(transaction, statement("backup/store_proposals"), "proposals", stored)
    run_in_batches(transaction, statement("backup/store_decisions"), "decisions", added)

    now = present | {each["properties"]["id"]: each["properties"] for each in stored}
    accepted = [
        now[each["id"]] for each in standing if each["in_graph"] and now[each["id"]]["status"] == "accepted"
    ]
    written = write_to_graph(transaction, accepted, by="")
    placed = run_on_facts(transaction, accepted, "backup/date_flags", "backup/date_flags")
    if added:
        rebuild_pool(transaction)
    new = {each["id"] for each in changed}
    return Restored(
        decisions=len(added),
        amendments=sum(now[each]["kind"] != "suspect" or each in new for each in written),
        superseded=sorted({each["id"] for each in decided} - {each["id"] for each in standing}),
        unplaced=sorted({each["id"] for each in accepted} - placed),
    )


def _layout_for(transaction: Transaction, backup: Backup) -> Layout:
    """The backup's names mean something only with its keys. A database without a scope takes the backup's."""
    selection = Layout.within(transaction).selection
    own = selection.remembered_keys
    for label, key in backup.keys.items():
        if own.get(label, key) != key:
            raise InputError(
                f"The backup names {label} nodes by {key}, and this database by {own[label]}. "
                "Nothing was restored."
            )
    scope = selection.remembered or backup.scope
    if scope != selection.remembered or backup.keys.keys() - own.keys():
        parameters = {"scope": scope.to_json(), "keys": json.dumps(own | backup.keys)}
        run(transaction, statement("schema/remember_scope"), parameters)
    return Layout.within(transaction)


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
    stands = decision["action"] != "undo"
    # Only a run can say that an undecided proposal still holds.
    undecided = "pending" if present and present["status"] != "obsolete" else "obsolete"
    status = decision["action"] + "ed" if stands else undecided
    state = {
        "status": status,
        "score": float(decision["score"] if stands else proposal["first_score"]),
        "details": json.dumps(proposal["details"], ensure_ascii=False),
        "run": "restored",
        "in_graph": None,
        "in_bulk": decision["in_bulk"] or None,
        "decided_by": decision["by"] if stands else None,
        "decided_at": decision["at"] if stands else None,
        "decision_batch": decision["batch"] if stands else None,
        "obsolete_at": datetime.now(UTC) if status == "obsolete" else None,
    }
    cited = [[each["rule"], each["method"]] for each in proposal["details"]["evidence"] if "rule" in each]
    return {"properties": proposal | address | state, "rules": cited}


def _decision(properties: Row) -> Row:
    own = {"at": properties["at"].to_native().astimezone(UTC), "in_bulk": bool(properties.get("in_bulk"))}
    return {name: properties.get(name) for name in DECISION_FIELDS} | own


def _time_order(decision: Row) -> tuple[datetime, int, str]:
    return decision["at"], decision["batch"], decision["proposal"]
