"""Joins the nodes and relationships of several files into one property graph, by the ids that they use."""

import gc
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import NamedTuple, Protocol

from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.property_graph import Labels, Properties, PropertyGraph

NodeId = tuple[str, str]  # an id space, which is mostly empty, and an id within it

# For formats in which a node need have no label, or a relationship no type.
DEFAULT_LABEL = "Node"
DEFAULT_TYPE = "RELATED"


class Origin(Protocol):
    """A file or a Python object, as messages need it."""

    name: str

    def error(self, cause: str, line: int | None = None, unit: str = "line") -> InputError: ...

    def warn(self, message: str) -> None: ...


class _Relationship(NamedTuple):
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
        self.nodes: dict[NodeId, int] = {}
        self.relationships: list[_Relationship] = []
        self.ends_described: dict[NodeId, tuple[Labels, Properties]] = {}  # for lack of a record of their own
        # The label and the key of a node that only relationships mention. None makes that an error.
        self.implied_node: tuple[str, str] | None = None
        self.stored_as_text: Counter[str] = Counter()  # by key: the values that Neo4j has no type for
        self._collector = collector

    def __len__(self) -> int:
        return len(self.nodes) + len(self.relationships)

    def add_node(self, node_id: NodeId, labels: Labels, properties: Properties) -> None:
        """A record may be repeated. Raises ValueError if another node of the file has the id."""
        graph = self._collector.graph
        by_id = self._collector.by_id
        if node_id in by_id:
            for section in by_id[node_id]:
                node = section.nodes[node_id]
                is_same = graph.labels[node] == labels and graph.properties[node] == properties
                if is_same and (properties or section is self):
                    self.nodes[node_id] = node
                    return
            if node_id in self.nodes:
                raise ValueError(f"an earlier node has the id {_shown(node_id)} too")
        by_id[node_id].append(self)
        self.nodes[node_id] = graph.add_node(labels, properties, self.origin)

    def add_relationship(
        self, start: NodeId, kind: str, end: NodeId, properties: Properties, line: int
    ) -> None:
        self.relationships.append(_Relationship(start, kind, end, properties, line))


class Collector:
    """Collects the sections of one import, and gives their graph."""

    def __init__(self) -> None:
        self.graph = PropertyGraph()
        self.by_id: defaultdict[NodeId, list[Section]] = defaultdict(list)
        self.skipped = 0  # relationships that lack a node
        self._sections: list[Section] = []
        self._implied: dict[tuple[NodeId, Labels], int] = {}

    def section(self, file: Origin, origin: str = "", *, skip_bad: bool = False) -> Section:
        self._sections.append(Section(self, file, origin, skip_bad=skip_bad))
        return self._sections[-1]

    def finish(self) -> PropertyGraph:
        spaces = {space for space, _ in self.by_id}
        earlier: list[list[tuple[int, str, int, Properties]]] = []
        with paused_garbage_collection():
            for section in self._sections:
                resolved = list(self._resolved(section, spaces))
                # The same file may be given twice, or beside its compressed copy.
                if resolved not in earlier:
                    earlier.append(resolved)
                    for relationship in resolved:
                        self.graph.add_relationship(*relationship)
        self._sections = []
        return self.graph

    def _resolved(self, section: Section, spaces: set[str]) -> Iterator[tuple[int, str, int, Properties]]:
        own = section.nodes
        implied: list[NodeId] = []
        skipped: list[int] = []

        def elsewhere(node_id: NodeId, line: int) -> int | None:
            if node_id in self.by_id and not (own and section.implied_node):
                node = self._in_other_file(section, node_id, line)
                described = section.ends_described.get(node_id)
                if not described or not described[0] or described[0] == self.graph.labels[node]:
                    return node
            space, key = node_id
            if node_id in section.ends_described:
                labels, properties = section.ends_described[node_id]
            elif section.implied_node or space not in spaces:
                label, name = section.implied_node or (DEFAULT_LABEL, "id")
                labels = (space or label,)
                properties = {name: key}
            elif section.skip_bad:
                return None
            else:
                cause = (
                    f"no node has the id {_shown(node_id)}. To leave out such relationships, add --skip-bad"
                )
                raise section.file.error(cause, line, section.unit)
            if (node_id, labels) not in self._implied:
                self._implied[node_id, labels] = self.graph.add_node(labels, properties, section.origin)
                if space in spaces or not properties:
                    implied.append(node_id)
            return self._implied[node_id, labels]

        for start_id, kind, end_id, properties, line in section.relationships:
            start = own[start_id] if start_id in own else elsewhere(start_id, line)
            end = own[end_id] if end_id in own else elsewhere(end_id, line)
            if start is None or end is None:
                skipped.append(line)
            else:
                yield start, kind, end, properties
        if implied:
            section.file.warn(
                f"{len(implied):,} node(s), such as {_shown(implied[0])}, occur only in relationships, "
                "and have only what those say of them"
            )
        if skipped:
            self.skipped += len(skipped)
            lines = ", ".join(map(str, skipped[:10])) + ", …" * (len(skipped) > 10)
            section.file.warn(
                f"{len(skipped):,} relationship(s) are skipped, as no node has their start or end id "
                f"({section.unit} {lines})"
            )

    def _in_other_file(self, section: Section, node_id: NodeId, line: int) -> int:
        """Graphs in different folders may well use the same ids."""
        others = self.by_id[node_id]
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


@contextmanager
def paused_garbage_collection() -> Iterator[None]:
    """Looking for cycles among a million new dictionaries would take longer than making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _shown(node_id: NodeId) -> str:
    space, key = node_id
    return repr(key[:100]) + f" in the id space {space}" * bool(space)
