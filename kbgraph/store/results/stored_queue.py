"""Stores and reads what orders the review queue: the pool of proposals, and the decisions in force."""

import io
import json
import secrets
from typing import NamedTuple

import numpy as np

from kbgraph.cypher import statement
from kbgraph.proposals.feedback_features import feedback_feature_table
from kbgraph.ranking.queue_order import Feedback, ProposalTable
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.results.held_proposals import all_held, find_held, held_citing

_SCORES_AT_ONCE = 2000


class StoredPool(NamedTuple):
    """The pending and decided proposals as arrays, cached so that the queue can be ordered quickly."""

    version: str  # changes whenever the pool does
    pool: ProposalTable
    predicates: dict[str, str]  # their labels


def rebuild_pool(transaction: Transaction) -> None:
    """Call it after changing which proposals are pending or decided, other than by deciding one.

    The KbPool node repeats a few properties of all those proposals, so that they can be read at once.
    """
    columns = run(transaction, statement("queue/pool_columns"), {})[0]
    held = all_held(transaction)
    for column, name in (("ids", "id"), ("scores", "first_score"), ("ranks", "rank"), ("traits", "traits")):
        columns[column] += [row[name] for row in held]
    examples = {
        row["predicate"]: row for row in (*held, *run(transaction, statement("queue/predicates"), {}))
    }
    predicates = {predicate: _label(row) for predicate, row in examples.items()}
    numbers = ProposalTable.numbers_of(columns["ids"])
    scores = np.array(columns["scores"], dtype=np.float64)
    order = np.lexsort((numbers, np.array(columns["ranks"]), -scores))
    stream = io.BytesIO()
    np.savez(
        stream,
        numbers=numbers[order],
        scores=scores[order],
        traits=feedback_feature_table(columns["traits"])[order].astype(np.uint32),
    )
    stored = {
        "version": secrets.token_hex(8),
        "data": stream.getvalue(),
        "predicates": json.dumps(predicates),
    }
    run(transaction, statement("queue/store_pool"), stored)


def read_queue(
    connection: Connection, known: StoredPool | None
) -> tuple[StoredPool, list[Feedback], list[str]]:
    """The pool, the decisions, and the ids that have become obsolete. `known` is reused if current."""
    [row] = connection.read(statement("queue/read"), version=known and known.version)
    verdicts = list(map(Feedback._make, row["verdicts"]))
    if known and row["version"] == known.version:
        return known, verdicts, row["dropped"]
    if row["data"] is None:
        return (
            StoredPool(
                "", ProposalTable(np.empty(0, dtype=np.int64), np.empty(0), feedback_feature_table([])), {}
            ),
            verdicts,
            row["dropped"],
        )
    arrays = np.load(io.BytesIO(row["data"]), allow_pickle=False)
    pool = ProposalTable(arrays["numbers"], arrays["scores"], arrays["traits"].astype(np.int64))
    return StoredPool(row["version"], pool, json.loads(row["predicates"])), verdicts, row["dropped"]


def store_scores(connection: Connection, ids: list[str], scores: list[float]) -> None:
    """In small transactions, so that no reviewer has to wait."""
    for start in range(0, len(ids), _SCORES_AT_ONCE):
        part = slice(start, start + _SCORES_AT_ONCE)
        connection.write(statement("queue/store_scores"), ids=ids[part], scores=scores[part])
    connection.write(statement("queue/store_held_scores"), scores=dict(zip(ids, scores, strict=True)))


def pending_causes(connection: Connection) -> dict[str, str]:
    """By the id of each pending proposal that has a cause."""
    return dict(connection.read(statement("queue/causes"))[0]["causes"])


def ids_citing(connection: Connection, rule: str) -> list[str] | None:
    """None unless exactly one rule's id starts with `rule`."""
    rows = connection.read(statement("queue/by_rule"), rule=rule)
    if len(rows) != 1:
        return None
    held = connection.in_read(lambda transaction: held_citing(transaction, rows[0]["rule"]))
    return [*rows[0]["ids"], *(row["id"] for row in held)]


def ids_having(
    connection: Connection, ids: list[str], *, entity: str | None = None, predicate: str | None = None
) -> list[str]:
    """Those of `ids` that have the entity at either end, and the predicate."""
    [row] = connection.read(
        statement("queue/by_entity_or_predicate"), ids=ids, entity=entity, predicate=predicate
    )
    held = connection.in_read(lambda transaction: find_held(transaction, set(ids) - set(row["ids"])))
    return list(row["ids"]) + [
        each["id"]
        for each in held
        if entity in (None, each["subject"], each["object"]) and predicate in (None, each["predicate"])
    ]


def entities_mentioning(connection: Connection, typed: str) -> dict[str, str]:
    """The ends of the proposals in whose labels the text may stand, each with its label."""
    text = json.dumps(typed.removesuffix(")"), ensure_ascii=False)[1:-1]
    held = (row for row in connection.in_read(all_held) if text in row["details"])
    found: dict[str, str] = {}
    for row in (*connection.read(statement("queue/mentioning"), text=text), *held):
        labels = json.loads(row["details"])["labels"]
        found |= {name: labels[name] for name in (row["subject"], row["object"]) if name in labels}
    return found


def _label(row: Row) -> str:
    return str(json.loads(row["details"])["labels"].get(row["predicate"], row["predicate"]))
