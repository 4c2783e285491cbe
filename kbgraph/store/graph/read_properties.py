"""The properties of nodes, read as literals. Embeddings and other long lists are read only on demand."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from neo4j.vector import Vector

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.formats.terms import XSD_STRING, Literal
from kbgraph.graph.arrays import Longs
from kbgraph.graph.long_values import LIST_LIMITS, TEXT_LIMITS, is_long_list
from kbgraph.graph.statements import STATEMENTS
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.graph.property_values import UnknownValueError, literals_in, literals_listed
from kbgraph.store.graph.token_map import TokenMap

_log = logging.getLogger("kbgraph")

LITERAL_TEXT = pa.schema(list(STATEMENTS)[2:])
_NODES_WITH_LONG_LISTS = 100  # in one query
_NODES_WITH_VECTORS = 1000

KeyLiterals = tuple[str, Longs, pa.Table]  # a key, and for each of its literals the node and the text


@dataclass
class ConversionWarnings:
    """What was lost in reading properties as literals, to warn the user. Each counts nodes by key."""

    long_lists: Counter[str] = field(default_factory=Counter)
    unknown_types: Counter[str] = field(default_factory=Counter)
    list_orders: Counter[str] = field(default_factory=Counter)
    zone_names: Counter[str] = field(default_factory=Counter)

    def add(self, other: "ConversionWarnings") -> None:
        for name, counts in vars(other).items():
            getattr(self, name).update(counts)

    def report(self) -> None:
        for level, counts, message in (
            (
                logging.INFO,
                self.long_lists,
                "Left out vectors and long lists, which only `export` and duplicate search read: %s.",
            ),
            (logging.WARNING, self.unknown_types, "Left out values of a type that kbgraph cannot read: %s."),
            (
                logging.WARNING,
                self.list_orders,
                "A list gives one triple for each different item, so its order and repeats are lost: %s.",
            ),
            (logging.WARNING, self.zone_names, "A time zone is written as its offset, without its name: %s."),
        ):
            if counts:
                named = [f"{key} on {count:,} node(s)" for key, count in sorted(counts.items())]
                _log.log(
                    level, message, ", ".join(named[:5]) + f" and {len(named) - 5} more" * (len(named) > 5)
                )


def read_literals(
    connection: Connection,
    token_map: TokenMap,
    ids: list[int],
    keys: list[str] | None,
    *,
    whole: bool,
    vectors: Sequence[str] = (),
    cut_texts: bool = False,
) -> tuple[list[KeyLiterals], ConversionWarnings]:
    """`keys` names the properties; None means all. With `whole`, a value is read or else is an error.

    The properties in `vectors` are known to hold long lists.
    """
    limits = {**LIST_LIMITS, **(TEXT_LIMITS if cut_texts else {}), "vectors": list(vectors)}
    query = statement("read/properties")
    hidden = "uri" if token_map.has_resources else ""
    warnings = ConversionWarnings()

    def rows() -> Iterator[Row]:
        for row in connection.read(query, ids=ids, keys=keys, hidden=hidden, limits=limits):
            yield row
            left_out = row["left_out"]
            if whole:
                for start in range(0, len(left_out), _NODES_WITH_LONG_LISTS):
                    some = left_out[start : start + _NODES_WITH_LONG_LISTS]
                    yield from connection.read(query, ids=some, keys=[row["key"]], hidden=hidden, limits=None)
            elif left_out:
                warnings.long_lists[row["key"]] += len(left_out)

    found = [_literals_of(row, token_map, warnings, whole=whole) for row in rows()]
    return [each for each in found if len(each[1])], warnings


def read_long_lists(connection: Connection, ids: list[int], key: str) -> Iterator[tuple[int, object]]:
    """Each of the nodes whose property holds one, with that list as an array, to save memory."""
    for start in range(0, len(ids), _NODES_WITH_VECTORS):
        some = ids[start : start + _NODES_WITH_VECTORS]
        [row] = connection.read(statement("read/vectors"), ids=some, key=key)
        for node, value in zip(row["ids"], row["values"], strict=True):
            items = value.to_native() if isinstance(value, Vector) else value
            if is_long_list(items) or isinstance(value, Vector):
                yield node, np.array(items, dtype=None if isinstance(items[0], int | float) else object)


def stored_literals(
    transaction: Transaction, token_map: TokenMap, wanted: Collection[tuple[int, str]]
) -> dict[tuple[int, str], set[Literal]]:
    """By internal id and key, for those of the `wanted` properties that exist."""
    found: dict[tuple[int, str], set[Literal]] = {}
    if not wanted:
        return found
    ids = list({node for node, _ in wanted})
    keys = list({key for _, key in wanted})
    parameters = {"ids": ids, "keys": keys, "hidden": "", "limits": None}
    for row in run(transaction, statement("read/properties"), parameters):
        key = row["key"]
        spellings = dict(row["spellings"])
        for node, value in zip(row["ids"], row["values"], strict=True):
            if (node, key) in wanted:
                try:
                    found[node, key] = literals_in(value, spellings.get(node))
                except UnknownValueError as error:
                    raise _unreadable(node, key, error) from None
                if token_map.marks_literals and node not in spellings:
                    found[node, key] = set(map(token_map.unmarked, found[node, key]))
    return found


def _literals_of(row: Row, token_map: TokenMap, warnings: ConversionWarnings, *, whole: bool) -> KeyLiterals:
    key = row["key"]
    spellings = dict(row["spellings"])
    marked = token_map.marks_literals
    subjects: list[int] = []
    literals: list[tuple[str, str, str | None]] = []
    for node, value in zip(row["ids"], row["values"], strict=True):
        if type(value) is str and node not in spellings and not marked:
            subjects.append(node)
            literals.append((value, XSD_STRING, None))
            continue
        try:
            listed = literals_listed(value)
        except UnknownValueError as error:
            if whole:
                raise _unreadable(node, key, error) from None
            warnings.unknown_types[key] += 1
            continue
        some: Iterable[Literal]
        if node in spellings:
            some = sorted(literals_in(value, spellings[node]), key=str)
        else:
            some = sorted(set(listed))
            if whole and (some != listed or not listed):
                warnings.list_orders[key] += 1
            if marked:
                some = map(token_map.unmarked, some)
        if whole and _names_a_zone(value):
            warnings.zone_names[key] += 1
        literals += map(tuple, some)  # type: ignore[arg-type]
        subjects += [node] * (len(literals) - len(subjects))
    columns = pa.array(literals, pa.struct(list(LITERAL_TEXT))).flatten()
    return key, np.array(subjects, dtype=np.int64), pa.Table.from_arrays(columns, schema=LITERAL_TEXT)


def _names_a_zone(value: Any) -> bool:
    return isinstance(value, dict) and any(text.endswith("]") for text in value["temporal"])


def _unreadable(node: int, key: str, error: UnknownValueError) -> KbgraphError:
    return KbgraphError(
        f"Cannot read the property {key} of the node with id() {node}: {error}. "
        "Upgrade the neo4j package, or store the value as text."
    )
