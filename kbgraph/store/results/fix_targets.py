"""Reads the accepted proposals, and the present state of the nodes and relationships that they are about."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.graph.node_names import Address
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.layout import Layout
from kbgraph.store.neo4j_errors import is_forbidden
from kbgraph.store.results.finding_addresses import keys_by_attribute
from kbgraph.store.results.stored_proposals import proposal_from
from kbgraph.store.schema import check_format


class Accepted(NamedTuple):
    """An accepted proposal, and the properties of its KbProposal, which say where its ends are now."""

    proposal: Proposal
    stored: Row

    def end(self, which: str) -> Address:
        return Address(*(self.stored[f"{which}_{part}"] for part in ("label", "key", "value")))

    @property
    def link(self) -> "StoredLink":
        return StoredLink(self.end("subject"), self.stored["type"], self.end("object"))


class StoredNode(NamedTuple):
    """A node of the owner's graph, with its values as the driver gives them."""

    labels: list[str]
    properties: dict[str, Any]


class StoredLink(NamedTuple):
    """Where a relationship is, or would be."""

    subject: Address
    type: str
    object: Address


class FixTargets:
    """What a script of fixes needs to know about one database. It writes nothing."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._has_results = check_format(connection)
        self.layout = Layout.load(connection)

    def accepted(self, kind: Kind) -> list[Accepted]:
        """Best first."""
        if not self._has_results:
            return []
        rows = self.connection.read(statement("proposals/list"), status="accepted", kind=kind, top=None)
        return [Accepted(proposal_from(row["proposal"]), row["proposal"]) for row in rows]

    def nodes(
        self, addresses: Iterable[Address], keys: Sequence[str] | None = ()
    ) -> dict[Address, StoredNode]:
        """Those that the graph has, with these properties. None asks for all."""
        groups = defaultdict(set)
        for label, key, value in addresses:
            groups[label, key].add(value)
        return {
            Address(label, key, row["value"]): StoredNode(row["labels"], dict(row["properties"]))
            for (label, key), values in groups.items()
            for row in self.connection.read(
                statement("fixes/read_nodes", label=label, key=key),
                values=list(values),
                keys=None if keys is None else list(keys),
            )
        }

    def relationships(self, links: Iterable[StoredLink]) -> dict[StoredLink, Row]:
        """A row of fixes/read_relationships for each that the graph has, and maybe for some more."""
        groups = defaultdict(list)
        for link in links:
            groups[link.subject[:2], link.type, link.object[:2]].append(link)
        found = {}
        for (start, kind, end), some in groups.items():
            query = statement(
                "fixes/read_relationships",
                subject_label=start[0],
                subject_key=start[1],
                type=kind,
                object_label=end[0],
                object_key=end[1],
            )
            values = list({link.subject.value for link in some})
            objects = list({link.object.value for link in some})
            for row in self.connection.read(query, values=values, objects=objects):
                found[StoredLink(Address(*start, row["subject"]), kind, Address(*end, row["object"]))] = row
        return found

    def count_type(self, relationship_type: str) -> int:
        return int(self.connection.read(statement("fixes/count_type", type=relationship_type))[0]["count"])

    def count_label(self, label: str) -> int:
        return int(self.connection.read(statement("fixes/count_label", label=label))[0]["count"])

    def count_instances(self, class_node: Address, types: Sequence[str]) -> int:
        query = statement("fixes/count_instances", label=class_node.label, key=class_node.key, types=types)
        return int(self.connection.read(query, value=class_node.value)[0]["count"])

    def label_of(self, name: str) -> str | None:
        """The label that stands for a class, if any node has it."""
        token_map = self.layout.token_map
        return next((label for label in token_map.labels if name in (label, token_map.name_of(label))), None)

    @cached_property
    def property_keys(self) -> dict[str, list[str]]:
        """The keys that each predicate may be stored under."""
        rows = self.connection.read(statement("read/property_keys"))
        return keys_by_attribute(rows, self.layout.token_map)

    @cached_property
    def unique_keys(self) -> list[tuple[str, list[str]]]:
        """Each uniqueness constraint, as its label and properties. Empty if the user may not list them."""
        try:
            rows = self.connection.read(statement("fixes/unique_keys"))
        except KbgraphError as error:
            if is_forbidden(error.__cause__):
                return []
            raise
        return [(row["label"], row["keys"]) for row in rows]
