"""Stores the pending proposals that are beyond the budget of nodes, packed into KbHeld nodes.

A held proposal is the properties that its KbProposal would have. It gets that node when it is decided. No id
is ever both held and a node. plugin/src/kbgraph/Held.java reads the same format.
"""

import gzip
import json
import math
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from kbgraph.cypher import statement
from kbgraph.store.connection import Row, Transaction, run, run_in_batches
from kbgraph.store.results.node_budget import NodeBudget

_ID_LENGTH = 16


def beyond_room(rows: Sequence[Row], room: int) -> list[Row]:
    """Those to hold, of rows that come best first. The best of each cause goes before the second of any."""
    seen = Counter[str]()
    turns = []
    for row in rows:
        cause = row["constraint"]
        turns.append(seen[cause] if cause else 0)
        seen[cause] += 1
    order = sorted(range(len(rows)), key=turns.__getitem__)
    return [rows[position] for position in sorted(order[max(0, room) :])]


def replace_held(transaction: Transaction, origin: str, rows: Sequence[Row]) -> None:
    """Afterwards these are the held proposals of that step, and have no nodes."""
    run(transaction, statement("held/delete"), {"origin": origin})
    _hold(transaction, origin, rows)


def add_held(transaction: Transaction, origin: str, rows: Sequence[Row]) -> None:
    """Afterwards these are held too. Once the step has too many KbHeld nodes, all are packed anew."""
    _hold(transaction, origin, rows)
    budget = NodeBudget.of(transaction)
    for row in run(transaction, statement("held/count_groups"), {}):
        allowed = budget.groups_for(row["proposals"]) + budget.spare_groups // 2
        if row["origin"] == origin and row["groups"] > allowed:
            replace_held(transaction, origin, all_held(transaction, origin=origin))


def _hold(transaction: Transaction, origin: str, rows: Sequence[Row]) -> None:
    if not rows:
        return
    ids = [row["id"] for row in rows]
    release(transaction, ids)  # another step may hold one
    run_in_batches(transaction, statement("held/delete_nodes"), "ids", ids)
    rows = sorted(rows, key=lambda row: (row.get("constraint") or "", row["rank"]))
    size = math.ceil(len(rows) / NodeBudget.of(transaction).groups_for(len(rows)))
    groups = [_packed(origin, rows[start : start + size]) for start in range(0, len(rows), size)]
    run(transaction, statement("held/create"), {"groups": groups})


def release(transaction: Transaction, ids: Collection[str]) -> None:
    """Afterwards none of these is held."""
    if ids:
        run(transaction, statement("held/release"), {"ids": list(ids)})


def give_nodes(transaction: Transaction, rows: Sequence[Row]) -> None:
    """Turns held proposals into nodes. KbMeta must be locked."""
    run_in_batches(transaction, statement("held/create_nodes"), "proposals", rows)
    release(transaction, [row["id"] for row in rows])


def all_held(transaction: Transaction, *, origin: str | None = None, kind: str | None = None) -> list[Row]:
    parameters = {"origin": origin, "kind": kind, "cause": None, "min_score": None}
    rows = _unpacked(run(transaction, statement("held/list"), parameters))
    return [row for row in rows if kind in (None, row["kind"])]


def held_with_cause(transaction: Transaction) -> list[Row]:
    return _unpacked(run(transaction, statement("held/with_cause"), {}))


def held_citing(transaction: Transaction, rule: str) -> list[Row]:
    rows = _unpacked(run(transaction, statement("held/citing"), {"rule": rule}))
    return [row for row in rows if rule in row["cited_rules"]]


def find_held(transaction: Transaction, ids: Collection[str]) -> list[Row]:
    """The held proposals that have one of these ids, or start with one."""
    if not ids:
        return []
    parameters = {"ids": list(ids), "starts": [each for each in ids if len(each) < _ID_LENGTH]}
    return _unpacked(run(transaction, statement("held/find"), parameters))


def _packed(origin: str, rows: Sequence[Row]) -> Row:
    present = [{name: value for name, value in row.items() if value is not None} for row in rows]
    text = json.dumps(present, default=lambda moment: {"temporal": moment.isoformat()})
    return {
        "origin": origin,
        "ids": [row["id"] for row in rows],
        "causes": [row.get("constraint") or "" for row in rows],
        "kinds": sorted({row["kind"] for row in rows}),
        "cited_rules": sorted({rule for row in rows for rule in row["cited_rules"]}),
        "best_score": max(row["score"] for row in rows),
        "data": gzip.compress(text.encode(), compresslevel=6, mtime=0),
    }


def _unpacked(groups: Sequence[Row]) -> list[Row]:
    rows = []
    for group in groups:
        wanted = set(group["ids"])
        stored = json.loads(gzip.decompress(group["data"]), object_hook=_with_dates)
        rows += [row for row in stored if row["id"] in wanted]
    return rows


def _with_dates(record: Row) -> Any:
    if "temporal" not in record:
        return record
    return (datetime if "T" in record["temporal"] else date).fromisoformat(record["temporal"])
