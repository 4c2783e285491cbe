"""Joins the nodes and relationships of several files into one property graph, by the ids that they use."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import NamedTuple, Protocol

from kbgraph.errors import InputError
from kbgraph.formats.file_options import LIMITS, File
from kbgraph.formats.property_graphs.property_graph import Labels, Properties, PropertyGraph
from kbgraph.graph.garbage_collection import paused_garbage_collection

NodeId = tuple[str, str]  # an id space, which is mostly empty, and an id within it

# For formats in which a node need have no label, or a relationship no type.
DEFAULT_LABEL = "Node"
DEFAULT_TYPE = "RELATED"
ID_SEPARATOR = "\x1f"  # between the parts of an id that has several columns

_Resolved = tuple[int, str, int, Properties]


class Origin(Protocol):
    """A file or a Python object, as messages need it."""

    name: str

    def error(self, cause: str, line: int | None = None, unit: str = "line") -> InputError: ...

    def warn(self, message: str) -> None: ...


class Relationship(NamedTuple):
    """A relationship whose ends are still the ids that its file uses."""

    start: NodeId
    kind: str
    end: NodeId
    properties: Properties
    line: int


class Section:
    """What one file adds to the graph. Its relationships find their nodes once every file is read."""

    def __init__(self, collector: "Collector", file: Origin, origin: str, *, skip_bad: bool) -> None:
        self.file = file
        self.origin = origin
        self.skip_bad = skip_bad
        self.unit = "line"
        self.graph = collector.graph
        self.listed: list[int] = []  # its nodes, by their positions in the graph
        self.nodes: dict[NodeId, int] = {}  # those that have an id
        self.relationships: list[Relationship] = []
        self.ends_described: dict[NodeId, tuple[Labels, Properties]] = {}  # for lack of a record of their own
        # The label and the key of a node that only relationships mention. None makes that an error.
        self.implied_node: tuple[str, str] | None = None
        self.is_edge_table = False  # nothing says by which property it refers to nodes
        self.is_header = False  # of rows that are in other files
        self.stored_as_text: Counter[str] = Counter()  # by key: the values that Neo4j has no type for
        self._holders = collector.holders

    def add_node(self, node_id: NodeId | None, labels: Labels, properties: Properties) -> None:
        """A record may be repeated. Raises ValueError if another node of the file has the id."""
        graph = self.graph
        if node_id is None:
            self.listed.append(graph.add_node(labels, properties, self.origin))
            return
        holders = self._holders[node_id]
        for section in holders:
            node = section.nodes[node_id]
            is_same = graph.labels[node] == labels and graph.properties[node] == properties
            if is_same and (properties or section is self):
                self.listed += [node] * (node_id not in self.nodes)
                self.nodes[node_id] = node
                return
        if node_id in self.nodes:
            raise ValueError(f"an earlier node has the id {_shown(node_id)} too")
        holders.append(self)
        self.nodes[node_id] = node = graph.add_node(labels, properties, self.origin)
        self.listed.append(node)

    def add_relationship(
        self, start: NodeId, kind: str, end: NodeId, properties: Properties, line: int
    ) -> None:
        self.relationships.append(Relationship(start, kind, end, properties, line))

    def statement_count(self) -> int:
        return sum(map(self.graph.statements_about, self.listed)) + len(self.relationships)


class Collector:
    """Collects the sections of one command's sources, and gives their graph."""

    def __init__(self, sources: Sequence[object] = ()) -> None:
        self.graph = PropertyGraph()
        self.holders: defaultdict[NodeId, list[Section]] = defaultdict(list)
        self.skipped = 0  # relationships that lack a node
        self._sections: list[Section] = []
        self._implied: dict[tuple[NodeId, Labels], int] = {}
        limits = (source.max_predicates for source in sources if isinstance(source, File))
        self._max_names = max(limits, default=File.max_predicates)

    def add(self, section: Section) -> None:
        self._sections.append(section)

    def finish(self) -> PropertyGraph:
        names: set[str] = set()
        earlier: list[list[_Resolved]] = []
        with paused_garbage_collection():
            for section in self._sections:
                resolved = self._resolved(section)
                self._check_names(section, resolved, names)
                # The same file may be given twice, or beside its compressed copy.
                if resolved not in earlier:
                    earlier.append(resolved)
                    for relationship in resolved:
                        self.graph.add_relationship(*relationship)
                if section.stored_as_text:
                    keys = ", ".join(sorted(section.stored_as_text)[:10])
                    section.file.warn(
                        f"{section.stored_as_text.total():,} value(s) are kept as text, as Neo4j has no type "
                        f"for a map, a nested or mixed list, or a larger integer: {keys}"
                    )
        self._sections = []
        self.holders.clear()
        return self.graph

    def _resolved(self, section: Section) -> list[_Resolved]:
        known = section.nodes
        with suppress(KeyError):
            return [
                (known[start], kind, known[end], own) for start, kind, end, own, _ in section.relationships
            ]
        strangers: dict[NodeId, int] = {}
        for start, _, end, _, line in section.relationships:
            for node_id in (start, end):
                if node_id not in known:
                    strangers.setdefault(node_id, line)
        known = known | self._elsewhere(section, strangers)
        resolved = []
        skipped = []
        for start, kind, end, properties, line in section.relationships:
            if start in known and end in known:
                resolved.append((known[start], kind, known[end], properties))
            else:
                skipped.append(line)
        if skipped:
            self.skipped += len(skipped)
            lines = ", ".join(map(str, skipped[:10])) + ", …" * (len(skipped) > 10)
            section.file.warn(
                f"{len(skipped):,} relationship(s) are skipped, as no node has their start or end id "
                f"({section.unit} {lines})"
            )
        return resolved

    def _elsewhere(self, section: Section, lines: dict[NodeId, int]) -> dict[NodeId, int]:
        """The nodes for the ids that a file uses and does not describe. `lines` says where each is used."""
        is_self_contained = bool(section.nodes and section.implied_node)
        joined = {
            (space, key.replace(ID_SEPARATOR, "")): (space, key)
            for space, key in self.holders
            if ID_SEPARATOR in key
        }
        found = {}
        for node_id, line in () if is_self_contained else lines.items():
            if (whole := joined.get(node_id, node_id)) in self.holders:
                node = self._in_other_file(section, whole, line)
                if section.ends_described.get(node_id, ((),))[0] in ((), self.graph.labels[node]):
                    found[node_id] = node
        if section.is_edge_table and 2 * len(found) <= len(lines):
            found = max(found, self._by_property(lines), key=len)
            if not found:
                node_id, line = next(iter(lines.items()))
                cause = f"its ends, such as {_shown(node_id)}, are in no column of the table of nodes"
                raise section.file.error(f"{cause}. To read it as triples, give it alone", line, section.unit)

        spaces = {space for space, _ in self.holders}
        implied = []
        for node_id, line in lines.items():
            if node_id not in found and (stand_in := self._stand_in(section, node_id, line, spaces)):
                labels, properties = stand_in
                if (node_id, labels) not in self._implied:
                    self._implied[node_id, labels] = self.graph.add_node(labels, properties, section.origin)
                    implied += [node_id] * (node_id not in section.ends_described or not properties)
                found[node_id] = self._implied[node_id, labels]
        if implied:
            section.file.warn(
                f"{len(implied):,} node(s), such as {_shown(implied[0])}, occur only in relationships, "
                "and have only what those say of them" + ". Give any file of nodes with it" * (not spaces)
            )
        return found

    def _stand_in(
        self, section: Section, node_id: NodeId, line: int, spaces: set[str]
    ) -> tuple[Labels, Properties] | None:
        space, key = node_id
        if node_id in section.ends_described:
            return section.ends_described[node_id]
        # Relationships may be given without any file of nodes.
        if section.implied_node or not spaces:
            label, name = section.implied_node or (DEFAULT_LABEL, "id")
            return (label_of_space(space) or label,), {name: key.replace(ID_SEPARATOR, "")}
        if section.skip_bad:
            return None
        cause = f"no node has the id {_shown(node_id)}"
        if space not in spaces:
            cause += f". The nodes' id spaces are: {', '.join(sorted(each or '(none)' for each in spaces))}"
        raise section.file.error(
            f"{cause}. To leave out such relationships, add --skip-bad", line, section.unit
        )

    def _by_property(self, wanted: dict[NodeId, int]) -> dict[NodeId, int]:
        """Edges may refer to nodes by name, though those have an id too. Takes the key that finds most."""
        by_key: defaultdict[str, dict[NodeId, int]] = defaultdict(dict)
        ambiguous = set()
        for node, properties in enumerate(self.graph.properties):
            for key, value in properties.items():
                is_wanted = type(value) in (str, int) and ("", str(value)) in wanted
                if is_wanted and by_key[key].setdefault(("", str(value)), node) != node:
                    ambiguous.add(key)
        return max((found for key, found in by_key.items() if key not in ambiguous), key=len, default={})

    def _in_other_file(self, section: Section, node_id: NodeId, line: int) -> int:
        """Graphs in different folders may well use the same ids."""
        others = self.holders[node_id]
        if len(others) > 1:
            folder = PurePath(section.file.name).parent
            others = [other for other in others if PurePath(other.file.name).parent == folder] or others
        if len(others) > 1:
            raise section.file.error(
                f"the id {_shown(node_id)} is that of a node in {others[0].file.name}, and of another in "
                f"{others[1].file.name}. Tell them apart with id spaces, such as :ID(Person) and "
                ":START_ID(Person)",
                line,
                section.unit,
            )
        return others[0].nodes[node_id]

    def _check_names(self, section: Section, resolved: list[_Resolved], earlier: set[str]) -> None:
        """Neo4j has room for a limited number of labels, types and keys, and never frees one."""
        graph = self.graph
        nodes = [*section.listed, *self._implied.values()]
        names = {kind for _, kind, _, _ in resolved}
        names.update(*{graph.labels[node] for node in nodes})
        for properties in (*(graph.properties[node] for node in nodes), *(each[3] for each in resolved)):
            names.update(properties)
        if (bad := next((name for name in names if not name or "\0" in name), None)) is not None:
            raise section.file.error(f"Neo4j allows no label, type or property key {bad!r}")
        earlier |= names
        if len(earlier) > self._max_names:
            raise section.file.error(
                f"there are more than {self._max_names:,} different labels, types and property keys. If that "
                f"is right, --limit predicates=N allows up to {LIMITS['predicates']:,}"
            )


def label_of_space(space: str) -> str:
    """An id space is often called after its label, as Movie or Movie-ID."""
    return space[:-3] if space[-3:].lower() in ("-id", "_id") and space[:-3] else space


def _shown(node_id: NodeId) -> str:
    space, key = node_id
    return repr(key[:100].replace(ID_SEPARATOR, ",")) + f" in the id space {space}" * bool(space)
