"""Stores those of the ranker's own rules that have no node, packed into one KbModel node."""

import gzip
import json
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Row, Transaction, run
from kbgraph.store.results.stored_models import store_model

_NAME = "cited rules"


class HeldRules(NamedTuple):
    """Rules that proposals cite, but that are beyond the budget of nodes."""

    properties: dict[str, Row]  # by id, as their nodes would have them
    labels: dict[str, str]  # of their predicates


def held_rules(transaction: Transaction) -> HeldRules:
    rows = run(transaction, statement("models/read"), {"name": _NAME})
    if not (rows and rows[0]["data"]):
        return HeldRules({}, {})
    return HeldRules(**json.loads(gzip.decompress(rows[0]["data"])))


def replace_held_rules(transaction: Transaction, rules: HeldRules) -> None:
    data = gzip.compress(json.dumps(rules._asdict()).encode(), compresslevel=6, mtime=0)
    store_model(transaction, name=_NAME, data=data if rules.properties else None)
