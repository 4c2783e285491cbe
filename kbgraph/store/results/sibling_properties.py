"""The properties that a new relationship's siblings have: those of its type between the same labels."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from kbgraph.cypher import statement
from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.kinds import change_of
from kbgraph.store.connection import Row, Transaction, run
from kbgraph.store.graph.relationship_values import typed_value
from kbgraph.store.results.write_accepted import as_written

_SIBLINGS_EXAMINED = 2000
_MAX_EXAMPLE_LENGTH = 40


@dataclass(frozen=True)
class SiblingProperty:
    """A property that a proposed relationship lacks unless the reviewer gives it."""

    key: str
    type: str  # as Cypher calls it, such as LIST<STRING>
    example: str  # as a reviewer would type it

    def to_record(self) -> dict[str, Any]:
        return asdict(self)


def shared_properties(transaction: Transaction, proposal: Row) -> list[SiblingProperty]:
    """Those that all siblings have. Empty for RDF, and for a proposal that adds no relationship."""
    query = _siblings_query(proposal) if proposal.get("subject_key") != "uri" else None
    rows = run(transaction, query, {"limit": _SIBLINGS_EXAMINED}) if query else []
    return [_property(row) for row in rows if row["is_shared"]]


def given_properties(
    transaction: Transaction, proposals: Sequence[Row], given: Mapping[str, object]
) -> dict[str, str]:
    """By id, the reviewer's properties as JSON, each of the type that the proposal's siblings have."""
    if not all(isinstance(key, str) and key and not key.startswith("kb_") for key in given):
        raise InputError("A property needs a name, which may not start with kb_. Nothing was changed.")
    by_query: dict[str, str] = {}
    found = {}
    for proposal in proposals:
        if not change_of(proposal).adds_relationship or (query := _siblings_query(proposal)) is None:
            raise InputError(
                f"{proposal['id']} adds no relationship that could have properties. Nothing was changed."
            )
        if query not in by_query:
            siblings = map(_property, run(transaction, query, {"limit": _SIBLINGS_EXAMINED}))
            by_query[query] = _typed(given, {each.key: each for each in siblings}, proposal["type"])
        found[proposal["id"]] = by_query[query]
        if proposal["status"] == "accepted" and proposal.get("given_properties") != by_query[query]:
            raise ConflictError(
                f"{proposal['id']} ({proposal['name']}) was accepted by {proposal['decided_by']}. Nothing "
                "was changed. To give it these properties, undo that first: "
                f"kbgraph review undo {proposal['id']}"
            )
    return found


def _siblings_query(proposal: Row) -> str | None:
    change = change_of(proposal)
    # A gap has a type before it has its other end.
    if not proposal.get("type") or not (change.adds_relationship or proposal.get("kind") == "gap"):
        return None
    row = as_written(proposal, change)
    slots = ("subject_label", "object_label")
    labels = {slot: row[slot] if change.adds_relationship else "" for slot in slots}
    return statement("read/sibling_properties", type=row["type"], **labels)


def _property(row: Row) -> SiblingProperty:
    text = " ".join(", ".join(filter(None, row["example"])).split())
    example = text if len(text) <= _MAX_EXAMPLE_LENGTH else text[: _MAX_EXAMPLE_LENGTH - 1] + "…"
    return SiblingProperty(row["key"], row["type"], example)


def _typed(given: Mapping[str, object], siblings: Mapping[str, SiblingProperty], kind: str) -> str:
    values = {}
    for key, value in given.items():
        sibling = siblings.get(key)
        if siblings and not sibling:
            raise InputError(
                f"Other {kind} relationships have {', '.join(siblings)}, and no {key}. Nothing was changed."
            )
        try:
            values[key] = typed_value(value, sibling.type if sibling else None)
        except (ValueError, RecursionError):
            wanted = f"{sibling.type}, such as {sibling.example!r}" if sibling else "a property value"
            raise InputError(f"{key} must be {wanted}, not {value!r}. Nothing was changed.") from None
    return json.dumps(values, ensure_ascii=False, sort_keys=True)
