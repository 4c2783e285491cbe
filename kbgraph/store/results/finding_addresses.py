"""Says where in the database a proposal's change goes, as the properties of its KbProposal."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.formats.terms import XSD_STRING, Literal, language_literal
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import RDF, RDF_TYPE
from kbgraph.proposals.kinds import definition_of
from kbgraph.proposals.kinds.gap import ADD_INCOMING, ADD_LABEL, ADD_OUTGOING, ADD_PROPERTY, RECORD_ONLY
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.store.connection import Row, Transaction, run
from kbgraph.store.graph.keyless_nodes import find_described
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.property_values import EXACT_PREFIX, has_native_value, literals_in, properties_for
from kbgraph.store.graph.token_map import TokenMap
from kbgraph.store.graph.token_names import SEPARATOR, is_reserved

_OBJECT = ("object_label", "object_key", "object_value")
# What a reviewer's value can change. A KbProposal has each with `given_` in front, while the decision stands.
GIVEN = ("value", "change", "property_value", "exact_value", "label", *_OBJECT)
# Set in Cypher, such a value does not equal its text.
_INCOMPARABLE = {"date", "dateTime", "time", "duration", "double", "base64Binary", "wktLiteral", "JSON"}
SHORTENED = re.compile(r"… \(\d+ characters\)$")  # as graph/long_values.py cuts a long text


class Addresses:
    """Finds the node, relationship type, property key or label of each proposal. KbMeta must be locked."""

    def __init__(self, transaction: Transaction, layout: Layout) -> None:
        self._transaction = transaction
        self._layout = layout
        self._keys: dict[str, str] = {}

    def can_write(self, proposal: Proposal) -> bool:
        """Whether the graph has a place for the proposal's change."""
        return self._target(proposal) != "relationship" or self._layout.can_be_relationship(proposal.triple)

    def of(self, proposals: Sequence[Proposal]) -> list[Row]:
        targets = [
            each.triple if self._target(each) == "relationship" else each.subject for each in proposals
        ]
        rows = self._layout.addresses(self._transaction, targets)
        for proposal, row in zip(proposals, rows, strict=True):
            if self._target(proposal) == "nothing":
                row.clear()
            if self._target(proposal) == "property":
                row["property_key"] = self._property_key(proposal.predicate)
            if proposal.kind == "value":
                row["property_value"] = self._doubted_value(proposal)
            elif proposal.kind == "gap":
                row |= dict.fromkeys(_OBJECT) | {"change": RECORD_ONLY.name}
                if "property_key" in row:
                    row["exact_key"] = EXACT_PREFIX + row["property_key"]
                if proposal.object:
                    row |= self._addition(proposal, _missing_literal(proposal, proposal.object))
        return rows

    def given(self, gap: Proposal, text: str, datatype: str | None = None) -> Row:
        """What the gap adds with a reviewer's own value, by the names in GIVEN. It checks nothing."""
        literal = Literal(text, datatype) if datatype else _missing_literal(gap, text)
        return {"value": text} | self._addition(gap, literal)

    def checked_given(self, gap: Proposal, text: str) -> Row:
        """As `given`, but raises unless the value is of the sort that the gap lacks."""
        given = self.given(gap, text)
        if given["change"] == ADD_PROPERTY.name:
            literal = _missing_literal(gap, text)
            if has_native_value(literal.datatype) and isinstance(given["property_value"], str):
                raise InputError(
                    f"{text!r} is no {short_name(literal.datatype)}, as the other values of "
                    f"{gap.labels.get(gap.predicate, gap.predicate)} are. Nothing was changed."
                )
        elif given["change"] == ADD_LABEL.name:
            if given["label"] not in self._layout.token_map.labels:
                raise InputError(f"No node has the label {text!r}. Nothing was changed.")
        else:
            query = statement("gaps/count_nodes", label=given["object_label"], key=given["object_key"])
            is_described = bool(find_described(self._transaction, [text]))
            if (
                not is_described
                and run(self._transaction, query, {"value": given["object_value"]})[0]["count"] != 1
            ):
                raise InputError(
                    f"No single node is named {text!r}. Give the name in full, as {gap.subject!r} is. "
                    "Nothing was changed."
                )
        return given

    def _target(self, proposal: Proposal) -> str:
        """One of property, label, relationship and nothing."""
        change = definition_of(proposal.kind, proposal.id).change
        if change.is_about_relationship:
            return "relationship"
        if not change.slots:
            return "nothing"
        target = proposal.repair.target if proposal.repair else "property"
        if target != "label":
            return "property" if target == "property" else "relationship"
        # Where a class is a node and no label, only a relationship can state it.
        is_node = self._layout.relationship_type(RDF_TYPE) and self._label(proposal.object) is None
        return "relationship" if is_node else "label"

    def _addition(self, gap: Proposal, value: Literal) -> Row:
        target = self._target(gap)
        if target == "label":
            return {"change": ADD_LABEL.name, "label": self._label(value.text) or value.text}
        if target == "relationship":
            change = ADD_INCOMING if gap.is_incoming else ADD_OUTGOING
            [row] = self._layout.addresses(self._transaction, [value.text])
            return {"change": change.name} | {
                name: row[name.replace("object", "subject")] for name in _OBJECT
            }
        stored, exact = self._layout.token_map.properties_for("", [value]).values()
        # A property graph has no spellings to keep.
        is_rdf = self._layout.token_map.has_resources
        return {
            "change": ADD_PROPERTY.name,
            "property_value": stored,
            "exact_value": exact if is_rdf else None,
        }

    def _doubted_value(self, finding: Proposal) -> object:
        """None if Cypher cannot tell whether a node still has it."""
        repair = finding.repair or Repair("property", "remove")
        literal = _literal(finding.object, repair.datatype, repair.language)
        value = properties_for("", [literal])[""]
        if isinstance(value, str) and short_name(literal.datatype) in _INCOMPARABLE:
            return None
        if SHORTENED.search(literal.text):
            return None
        if isinstance(value, datetime) and value.tzinfo:  # its zone may have a name
            return None
        return self._layout.token_map.properties_for("", [literal])[""]

    def _label(self, name: str) -> str | None:
        token_map = self._layout.token_map
        spellings = (name, short_name(name)) if token_map.style == "local" else (name,)
        return next((label for label in token_map.labels if token_map.name_of(label) in spellings), None)

    def _property_key(self, predicate: str) -> str:
        if predicate not in self._keys:
            token_map = self._layout.token_map
            # Neo4j never forgets a key, so one of another style may be left from an earlier graph.
            self._keys[predicate] = min(
                self._keys_by_attribute.get(predicate, [predicate]),
                key=lambda key: ((SEPARATOR in key) != (token_map.style == "short"), key != predicate, key),
            )
        return self._keys[predicate]

    @cached_property
    def _keys_by_attribute(self) -> dict[str, list[str]]:
        rows = run(self._transaction, statement("read/property_keys"), {})
        return keys_by_attribute(rows, self._layout.token_map)


def keys_by_attribute(rows: Iterable[Row], token_map: TokenMap) -> dict[str, list[str]]:
    """The keys that each predicate may be stored under, from the rows of read/property_keys."""
    found: dict[str, list[str]] = {}
    for row in rows:
        if not is_reserved(key := row["key"]):
            for name in {token_map.name_of(key), token_map.attribute_of(key)}:
                found.setdefault(name, []).append(key)
    return found


def added_literal(gap: Row) -> Literal:
    """The value that accepting a stored gap has written to its property."""
    prefix = "" if gap.get("given_value") is None else "given_"
    value = gap[prefix + "property_value"]
    native = value.to_native() if hasattr(value, "to_native") else value
    return min(literals_in(native, gap.get(prefix + "exact_value")), key=str)


def _missing_literal(gap: Proposal, text: str) -> Literal:
    repair = gap.repair or Repair("property", "add")
    return _literal(text, repair.suggestion_datatype or repair.datatype, repair.language)


def _literal(text: str, datatype: str | None, language: str | None) -> Literal:
    if language:
        return language_literal(text, language)
    # A text with no language to give it is a plain one.
    return Literal(text, datatype if datatype and datatype != RDF + "langString" else XSD_STRING)
