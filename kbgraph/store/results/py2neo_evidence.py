"""Reads a proposal's evidence as a py2neo Subgraph, for programs that use py2neo."""

import logging
from collections import defaultdict
from datetime import date, datetime
from importlib import import_module
from typing import Any

import pytz  # type: ignore[import-untyped]

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.graph.node_names import NAME_PROPERTY
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.keyless_nodes import find_described
from kbgraph.store.graph.layout import Layout

_log = logging.getLogger("kbgraph")


def evidence_subgraph(connection: Connection, proposal: Proposal, client: Any) -> Any:
    """If `client` is a py2neo Graph, the nodes and relationships are bound to it."""
    try:
        py2neo = import_module("py2neo")
    except ImportError:
        raise KbgraphError("A Subgraph needs py2neo: pip install 'kbgraph[py2neo]'") from None

    def bound(entity: Any, row: Row) -> Any:
        entity.update({key: _plain(key, value) for key, value in row["properties"]})
        if isinstance(client, py2neo.Graph):
            entity.graph = client
            entity.identity = row["id"]
        return entity

    subject, predicate, target = proposal.triple
    own = (subject, predicate, target if proposal.object_is_entity else subject)
    triples = {own, *(fact for each in proposal.against for fact in each.facts)}
    triples |= {fact for rule in proposal.cited_rules for match in rule.groundings for fact in match}
    layout = Layout.load(connection)
    wanted = defaultdict(list)
    keyless = []
    for name in sorted({name for subject, _, target in triples for name in (subject, target)}):
        label, key, value = layout.address_of(name)
        if key == NAME_PROPERTY:
            keyless.append(name)
        else:
            wanted[label, key].append([name, value])
    described = connection.in_read(lambda transaction: find_described(transaction, keyless))
    found = [[row["name"], row["id"]] for row in described]
    for (label, key), entities in wanted.items():
        rows = connection.read(statement("read/nodes_by_key", label=label, key=key), entities=entities)
        found += ([row["name"], row["id"]] for row in rows)
    nodes = {}
    names = {}
    for row in connection.read(statement("read/nodes_by_id"), entities=found):
        nodes[row["id"]] = bound(py2neo.Node(*row["labels"]), row)
        names[row["id"]] = row["name"]
    if not nodes:
        raise KbgraphError(f"The graph no longer has any entity of {proposal.id}.")
    relationships = [
        bound(py2neo.Relationship(nodes[row["start"]], row["type"], nodes[row["end"]]), row)
        for row in connection.read(statement("read/links_among"), ids=list(nodes))
        if (names[row["start"]], layout.predicate_of(row["type"]), names[row["end"]]) in triples
    ]
    return py2neo.Subgraph(nodes.values(), relationships)


def _plain(key: str, value: Any) -> Any:
    """py2neo does not know the official driver's dates, times and vectors."""
    if isinstance(value, list):
        return [_plain(key, item) for item in value]
    if isinstance(value, dict):
        try:
            return _moment(value["moment"])
        except (ValueError, OverflowError, KeyError):
            _log.warning("Python cannot hold the date %s, so %s has it as text.", value["moment"], key)
            return value["moment"]
    return value.to_native() if hasattr(value, "to_native") else value


def _moment(text: str) -> date:
    if "T" not in text:
        return date.fromisoformat(text)
    clock, _, zone = text.removesuffix("]").partition("[")
    moment = datetime.fromisoformat(clock)
    # py2neo knows a zone by name only if it is one of pytz.
    return moment.astimezone(pytz.timezone(zone)) if zone else moment
