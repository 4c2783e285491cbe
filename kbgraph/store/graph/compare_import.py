"""Finds what a database lacks of a property graph, so that importing it twice changes nothing.

A node is there if a stored one has the same labels and properties, or the same key. A relationship is there
if one of its type joins the same nodes, and no property of the two differs. Each stored one counts once.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from kbgraph.formats.property_graphs.property_graph import Labels, Properties, PropertyGraph

# Two files may well give such an id to different things.
_ROW_NUMBER = re.compile(r"\D{0,3}\d{1,9}")


@dataclass
class Missing:
    """What to add. All numbers are positions, in the imported graph or in the stored one."""

    partners: dict[int, int]  # the stored node for each imported one that is there
    nodes: list[int]
    relationships: list[int] = field(default_factory=list)
    of_nodes: list[tuple[int, Labels, Properties]] = field(default_factory=list)  # by stored node
    of_relationships: list[tuple[int, Properties]] = field(default_factory=list)
    conflicts: list[tuple[int, str]] = field(default_factory=list)  # imported node, key whose value differs


def find_missing(
    graph: PropertyGraph, stored: PropertyGraph, keys: Mapping[str, str], declared: Iterable[str]
) -> Missing:
    """`keys` is by label. Those of the `declared` labels are certain, and the others found in the data."""
    partners = _equal_nodes(graph, stored)
    for label, key in keys.items():
        partners |= _same_key(graph, stored, partners, label, key, is_declared=label in declared)
    partners |= _amended_nodes(graph, stored, partners)
    missing = Missing(partners, [node for node in range(len(graph.labels)) if node not in partners])
    for node, partner in partners.items():
        own = graph.properties[node]
        theirs = stored.properties[partner]
        if own == theirs and graph.labels[node] == stored.labels[partner]:
            continue
        labels = tuple(label for label in graph.labels[node] if label not in stored.labels[partner])
        if labels or _lacking(own, theirs):
            missing.of_nodes.append((partner, labels, _lacking(own, theirs)))
        missing.conflicts += [(node, key) for key in _differing(own, theirs)]
    _add_missing_relationships(graph, stored, missing)
    return missing


def alike_nodes(graph: PropertyGraph, nodes: Iterable[int]) -> dict[Hashable, list[int]]:
    """The nodes by their labels and properties."""
    groups = defaultdict(list)
    for node in nodes:
        groups[graph.labels[node], _frozen(graph.properties[node])].append(node)
    return dict(groups.items())


def _equal_nodes(graph: PropertyGraph, stored: PropertyGraph) -> dict[int, int]:
    """Of nodes that are alike, an import stores the first under the lowest id, and so they are paired.

    If the file has been reordered since, their relationships pair them better.
    """
    ours = alike_nodes(graph, range(len(graph.labels)))
    theirs = alike_nodes(stored, range(len(stored.labels)))
    groups = [(nodes, theirs[content]) for content, nodes in ours.items() if content in theirs]
    in_order = {
        node: partner for nodes, others in groups for node, partner in zip(nodes, others, strict=False)
    }
    if all(len(nodes) == len(others) == 1 for nodes, others in groups):
        return in_order
    number = {content: at for at, content in enumerate(ours)}
    own_links = _neighbourhoods(graph, {node: number[content] for content in ours for node in ours[content]})
    shared = (content for content in theirs if content in number)
    their_links = _neighbourhoods(
        stored, {node: number[content] for content in shared for node in theirs[content]}
    )
    by_links: dict[int, int] = {}
    for nodes, others in groups:
        waiting = defaultdict[Hashable, deque[int]](deque)
        for other in others:
            waiting[their_links[other]].append(other)
        paired = {node: waiting[own_links[node]].popleft() for node in nodes if waiting[own_links[node]]}
        taken = set(paired.values())
        rest = (other for other in others if other not in taken)
        by_links |= paired | dict(zip((node for node in nodes if node not in paired), rest, strict=False))
    there = Counter(zip(stored.starts, stored.types, stored.ends, strict=True))

    def found_with(partners: dict[int, int]) -> int:
        return (Counter(_links_as_stored(graph, partners)) & there).total()

    return max(in_order, by_links, key=found_with)


def _links_as_stored(graph: PropertyGraph, partners: Mapping[int, int]) -> Iterator[tuple[int, str, int]]:
    """Each relationship between the stored partners of its ends, with -1 for a node that has none."""
    for start, kind, end in zip(graph.starts, graph.types, graph.ends, strict=True):
        yield partners.get(start, -1), kind, partners.get(end, -1)


def _neighbourhoods(graph: PropertyGraph, groups: Mapping[int, int]) -> dict[int, int]:
    """A hash of each node's surroundings, up to three relationships away, among the nodes in `groups`."""
    links = [
        (start, hash((kind, _frozen(properties))), end)
        for start, kind, end, properties in zip(
            graph.starts, graph.types, graph.ends, graph.relationship_properties, strict=True
        )
        if start in groups and end in groups and not properties.get("kb_amended")
    ]
    sizes = Counter(groups.values())
    hashes = dict(groups)
    for _ in range(3):
        sums = dict(hashes)
        for start, kind, end in links:
            sums[start] += hash((kind, True, hashes[end]))
            sums[end] += hash((kind, False, hashes[start]))
        # A node that is one of a kind keeps its hash, so that a change stays local.
        hashes = {node: sums[node] if sizes[group] > 1 else group for node, group in groups.items()}
    return hashes


def _same_key(
    graph: PropertyGraph,
    stored: PropertyGraph,
    partners: Mapping[int, int],
    label: str,
    key: str,
    *,
    is_declared: bool,
) -> dict[int, int]:
    """A key from the data counts only if the nodes that share it mostly agree in their other properties."""
    ours = _by_key(graph, label, key)
    theirs = _by_key(stored, label, key)
    pairs = {node: theirs[value] for value, node in ours.items() if value in theirs}
    balance = 0
    for node, other in pairs.items():
        own = graph.properties[node]
        common = own.keys() & stored.properties[other].keys()
        balance += len(common) - 2 * len(_differing(own, stored.properties[other]))
        balance -= bool(_ROW_NUMBER.fullmatch(str(own[key])))
    taken = set(partners.values())
    is_trusted = is_declared or balance >= 0
    return {
        node: other
        for node, other in pairs.items()
        if is_trusted and node not in partners and other not in taken
    }


def _by_key(graph: PropertyGraph, label: str, key: str) -> dict[Hashable, int]:
    """Without the values that several nodes share."""
    holders = defaultdict(list)
    for node, labels in enumerate(graph.labels):
        if label in labels and type(value := graph.properties[node].get(key)) in (str, int, float):
            holders[value].append(node)
    return {value: nodes[0] for value, nodes in holders.items() if len(nodes) == 1}


def _amended_nodes(
    graph: PropertyGraph, stored: PropertyGraph, partners: Mapping[int, int]
) -> dict[int, int]:
    """An accepted proposal may have added to a node without a key. Such a node has kbgraph's flags."""
    taken = set(partners.values())
    flagged = [
        other
        for other, properties in enumerate(stored.properties)
        if other not in taken and any(key.startswith("kb_") for key in properties)
    ]
    holders = defaultdict(list)
    for other in flagged:
        for entry in (*_frozen(stored.properties[other]), None):
            holders[entry].append(other)
    found = {}
    for node in range(len(graph.labels)) if flagged else ():
        if node not in partners:
            entries = _frozen(graph.properties[node])
            for other in min((holders[entry] for entry in (*entries, None)), key=len):
                has_labels = set(graph.labels[node]) <= set(stored.labels[other])
                if other not in taken and has_labels and entries <= _frozen(stored.properties[other]):
                    found[node] = other
                    taken.add(other)
                    break
    return found


def _add_missing_relationships(graph: PropertyGraph, stored: PropertyGraph, missing: Missing) -> None:
    theirs = defaultdict(list)
    for other, link in enumerate(zip(stored.starts, stored.types, stored.ends, strict=True)):
        theirs[link].append(other)
    ours: defaultdict[tuple[int, str, int], list[int]] = defaultdict(list)
    for at, link in enumerate(_links_as_stored(graph, missing.partners)):
        (ours[link] if link in theirs else missing.relationships).append(at)
    for link, parallel in ours.items():
        lacking, spare = _unequal(graph, parallel, stored, theirs[link])
        for at in lacking:
            own = graph.relationship_properties[at]
            fitting = (
                other for other in spare if _is_part_or_whole(own, stored.relationship_properties[other])
            )
            if (found := next(fitting, None)) is None:
                missing.relationships.append(at)
                continue
            spare.remove(found)
            if added := _lacking(own, stored.relationship_properties[found]):
                missing.of_relationships.append((found, added))
    missing.relationships.sort()


def _unequal(
    graph: PropertyGraph, ours: Sequence[int], stored: PropertyGraph, theirs: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Of parallel relationships, those on each side that have no equal on the other."""
    if len(ours) == len(theirs) == 1:
        is_equal = graph.relationship_properties[ours[0]] == stored.relationship_properties[theirs[0]]
        return ([], []) if is_equal else (list(ours), list(theirs))
    waiting = defaultdict(list)
    for other in theirs:
        waiting[_frozen(stored.relationship_properties[other])].append(other)
    lacking = []
    for at in ours:
        if equal := waiting.get(_frozen(graph.relationship_properties[at])):
            equal.pop()
        else:
            lacking.append(at)
    return lacking, [other for others in waiting.values() for other in others]


def _is_part_or_whole(own: Properties, other: Properties) -> bool:
    ours = _frozen(own)
    theirs = _frozen(other)
    return ours <= theirs or theirs <= ours


def _lacking(own: Properties, other: Properties) -> Properties:
    return {key: value for key, value in own.items() if key not in other and not key.startswith("kb_")}


def _differing(own: Properties, other: Properties) -> list[str]:
    common = (key for key in own if key in other and not key.startswith("kb_"))
    return [key for key in common if _hashable(own[key]) != _hashable(other[key])]


def _frozen(properties: Properties) -> frozenset[tuple[str, Hashable]]:
    """Without kbgraph's own flags."""
    return frozenset(
        (key, value if type(value) is str else _hashable(value))
        for key, value in properties.items()
        if key[:3] != "kb_"
    )


def _hashable(value: Hashable | list[Hashable]) -> Hashable:
    """Equal just if the values are, where NaN equals itself and true is not 1."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return (type(value), repr(value)) if type(value) is bool or value != value else value
