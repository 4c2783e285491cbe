"""Asks a database what kbgraph/graph/node_keys.py needs in order to choose the key of each label."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import cache

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.graph.node_keys import (
    MAX_KEY_LENGTH,
    PropertyCounts,
    check_named_keys,
    declared_keys,
    keys_in_data,
)
from kbgraph.store.connection import Row
from kbgraph.store.neo4j_errors import is_forbidden

Read = Callable[..., list[Row]]  # takes a query, and its parameters as keywords


def find_keys(
    read: Read, labels: Sequence[str], named: Sequence[str], kept: Mapping[str, str], *, check: bool = False
) -> dict[str, str]:
    """The identifying property of each label that has one, in the order in which labels name a node.

    Those in `kept` stay. With `check`, each of `named` must be the key of some label.
    """
    others = [label for label in labels if label not in kept]
    counts = _property_counts(read, labels, others)
    keys = {**kept, **declared_keys(others, counts, named, unique_properties(read) if others else {})}
    if check:
        check_named_keys(named, keys, counts)

    def values_of(label: str, key: str, limit: int) -> list[object]:
        query = statement("read/key_values", label=label)
        return list(read(query, key=key, limit=limit, length=MAX_KEY_LENGTH)[0]["values"])

    return keys | keys_in_data(others, counts, keys, values_of)


def _property_counts(read: Read, labels: Sequence[str], counted: Sequence[str]) -> PropertyCounts:
    counts = PropertyCounts()
    for label in labels:
        counts.holders[label].clear()  # listed, so that a property named after it is seen to refer to it
    # A union of many label scans is slow to plan.
    query = statement("read/property_counts", labels=counted if len(counted) < min(len(labels), 20) else "")
    for row in read(query) if counted else ():
        if row["key"] is None:
            counts.label_sets[frozenset(row["labels"])] += row["nodes"]
        elif not row["key"].startswith("kb_"):
            for label in set(row["labels"]).intersection(counted):
                counts.holders[label][row["key"]] += row["nodes"]
    return counts


def unique_properties(read: Read) -> dict[str, list[str]]:
    try:
        rows = read(statement("schema/unique_properties"))
    except KbgraphError as error:
        if is_forbidden(error.__cause__):
            _warn_once_of_hidden_constraints()
            return {}
        raise
    unique: dict[str, list[str]] = {}
    for row in rows:
        unique.setdefault(row["label"], []).append(row["key"])
    return unique


@cache
def _warn_once_of_hidden_constraints() -> None:
    logging.getLogger("kbgraph").warning(
        "This login lacks SHOW CONSTRAINT ON DATABASE, so no label takes its key from a constraint. "
        "Name the keys with --key."
    )
