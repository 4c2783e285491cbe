"""Chooses the property that identifies the nodes of each label, alike for files and for a database."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from kbgraph.errors import InputError
from kbgraph.graph.node_descriptions import Link, name_nodes
from kbgraph.graph.node_names import NAME_PROPERTY, entity_name

_log = logging.getLogger("kbgraph")

MAX_KEY_LENGTH = 300  # of a key that is found in the data; a longer text is content
_OWN_IDS = ("id", "uuid", "uid", "guid", "uri", "iri", "key", "pk", "identifier")
_ID_ENDINGS = (*_OWN_IDS, "code", "no", "nr", "number", "url", "email", "username", "login", "slug")
_STANDARD_IDS = ("isbn", "issn", "doi", "sku", "iata", "icao", "ean", "orcid", "ssn", "vin", "iban", "isin")
_NAMES = ("name", "title", "label")
# How many distinct values a property needs for each node of the label. The less its name says, the more.
_MIN_SHARE_OF_OWN_ID = 0.5
_MIN_SHARE_OF_OTHER_ID = 0.95
_MIN_SHARE_OF_NAME = 0.6
_MIN_NODES_FOR_ANY_PROPERTY = 10
_MAX_NODES_EXAMINED = 200_000  # of a label
_FIRST_NODES_EXAMINED = 100
_MAX_LABELS_LISTED = 12
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")

# Takes a label, a property and a limit, and gives the value or None for that many of the label's nodes.
ValuesOf = Callable[[str, str, int], Iterable[object]]


class IdentifiedNodes(NamedTuple):
    """The keys by label, in the order in which labels name a node, and the name of each node."""

    keys: dict[str, str]
    names: list[str]


@dataclass
class PropertyCounts:
    """How many nodes have each set of labels, and how many of each label have each property."""

    label_sets: Counter[frozenset[str]] = field(default_factory=Counter)
    holders: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, labels: Iterable[str], properties: Iterable[str], nodes: int) -> None:
        self.label_sets[frozenset(labels)] += nodes
        for label in labels:
            self.holders[label].update({key: nodes for key in properties if not key.startswith("kb_")})

    def hint(self) -> str:
        """Helps the user to choose a key."""
        largest = sorted(self.holders.items(), key=lambda item: -item[1].total())[:8]
        listed = "; ".join(f"{label} has {', '.join(sorted(keys)[:8])}" for label, keys in largest if keys)
        return f"{listed}." if listed else "No labelled node without a uri has a property."


def identify_nodes(
    labels: Sequence[Sequence[str]],
    properties: Sequence[Mapping[str, Any]],
    relationships: Iterable[tuple[int, str, int]],
    named: Sequence[str] = (),
    preferred: Mapping[str, str] | None = None,
) -> IdentifiedNodes:
    """Names the nodes of a graph in memory, and says which keys it found.

    A relationship is its start's position, its type and its end's position. `named` holds each --key, and
    `preferred` stands for uniqueness constraints.
    """
    keys = choose_keys(labels, properties, named, preferred)

    def links_of(nodes: list[int]) -> Iterator[Link]:
        wanted = set(nodes)
        for start, kind, end in relationships:
            if start in wanted:
                yield Link(start, kind, True, end)
            if end in wanted:
                yield Link(end, kind, False, start)

    keyed = {own: [label for label in keys if label in own] for own in set(map(tuple, labels))}
    key_names = [
        [name for label in keyed[tuple(own)] if (name := entity_name(label, values.get(keys[label])))]
        for own, values in zip(labels, properties, strict=True)
    ]
    marks = {node: values[NAME_PROPERTY] for node, values in enumerate(properties) if NAME_PROPERTY in values}
    names = name_nodes(
        labels, key_names, marks, keys, lambda nodes: [properties[node] for node in nodes], links_of
    )
    for note in notes_on_keys(keys, named, names):
        _log.info("%s", note)
    return IdentifiedNodes(keys, names)


def choose_keys(
    labels: Sequence[Sequence[str]],
    properties: Sequence[Mapping[str, Any]],
    named: Sequence[str] = (),
    preferred: Mapping[str, str] | None = None,
    *,
    check: bool = True,
) -> dict[str, str]:
    """The key of each label of a graph in memory. With `check`, each of `named` must identify some node."""
    counts = PropertyCounts()
    shapes = Counter(
        (tuple(own), tuple(key for key, value in values.items() if value is not None))
        for own, values in zip(labels, properties, strict=True)
    )
    for (own, present), nodes in shapes.items():
        counts.add(own, present, nodes)
    members = defaultdict(list)
    for own_labels, values in zip(labels, properties, strict=True):
        for label in own_labels:
            members[label].append(values)

    unique = {label: [key] for label, key in (preferred or {}).items()}
    keys = declared_keys(members, counts, named, unique)
    if check:
        check_named_keys(named, keys, counts)

    def values_of(label: str, key: str, limit: int) -> Iterator[object]:
        return (node.get(key) for node in islice(members[label], limit))

    return keys | keys_in_data(members, counts, keys, values_of)


def declared_keys(
    labels: Iterable[str], counts: PropertyCounts, named: Sequence[str], unique: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The keys that the user gave: LABEL.PROPERTY in `named`, then its properties, then a constraint."""
    chosen = []
    for label in labels:
        own = [key[len(label) + 1 :] for key in named if key.startswith(label + ".")]
        holders = counts.holders[label]
        if key := next((key for key in (*own, *named, *unique.get(label, ())) if holders[key]), None):
            chosen.append((key not in unique.get(label, ()), -holders[key], label, key))
    return {label: key for _, _, label, key in sorted(chosen)}


def check_named_keys(named: Sequence[str], keys: Mapping[str, str], counts: PropertyCounts) -> None:
    """A misspelled one would silently be ignored."""
    used = {*keys.values(), *(f"{label}.{key}" for label, key in keys.items())}
    for key in named:
        if key not in used:
            raise InputError(f"--key {key} identifies no node. {counts.hint()}")


def keys_in_data(
    labels: Collection[str],
    counts: PropertyCounts,
    keyed: Collection[str],
    values_of: ValuesOf,
) -> dict[str, str]:
    """Keys for the labels that are not `keyed`, commonest first.

    A label needs none if each of its nodes has another label that has one.
    """
    sets_of = defaultdict(list)
    sizes: Counter[str] = Counter()
    for label_set, nodes in counts.label_sets.items():
        for label in label_set:
            sets_of[label].append(label_set)
            sizes[label] += nodes
    done = set(keyed)
    found = {}
    for label in sorted(labels, key=lambda label: (-sizes[label], label)):
        if any(done.isdisjoint(label_set) for label_set in sets_of[label]):
            key = _key_of(label, sizes[label], counts, values_of)
            if key is not None:
                found[label] = key
                done.add(label)
    return found


def words_of(identifier: str) -> list[str]:
    """`productID` and `product_id` both give product, id."""
    return [word.lower() for word in _WORD.findall(identifier)]


def notes_on_keys(keys: Mapping[str, str], named: Collection[str], names: Iterable[str]) -> Iterator[str]:
    """Says which keys the user did not name, and how many nodes have none of their own."""
    found = (f"{label}.{key}" for label, key in keys.items() if key not in named)
    if listed := [key for key in found if key not in named]:
        yield f"Keys found: {_some(listed)}. --key LABEL.PROPERTY chooses another."
    keyless = Counter(name.partition(":~{")[0] for name in names if ":~{" in name)
    if keyless:
        listed = [f"{nodes:,} {label or 'unlabelled'}" for label, nodes in keyless.most_common()]
        yield f"Nodes with no key of their own are identified by their properties: {_some(listed)}."


def _some(items: Sequence[str]) -> str:
    more = len(items) - _MAX_LABELS_LISTED
    return ", ".join(items[:_MAX_LABELS_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _key_of(label: str, size: int, counts: PropertyCounts, values_of: ValuesOf) -> str | None:
    holders = counts.holders[label]
    others = {"".join(words_of(other)) for other in counts.holders if other != label}
    ranked = sorted(
        (*rank, key) for key in holders if (rank := _rank(words_of(key), "".join(words_of(label)), others))
    )
    row_number = None
    for _, min_share, key in ranked:
        if row_number and key.lower() != "code":
            continue
        is_unknown = min_share == 1
        if holders[key] < min_share * size or (is_unknown and size < _MIN_NODES_FOR_ANY_PROPERTY):
            continue
        if is_unknown and not all(map(_looks_like_code, values_of(label, key, _FIRST_NODES_EXAMINED))):
            continue
        values = set(filter(_can_be_key, values_of(label, key, _MAX_NODES_EXAMINED)))
        if len(values) < (1 if row_number else min_share) * min(size, _MAX_NODES_EXAMINED):
            continue
        if is_unknown and not all(map(_looks_like_code, values)):
            continue
        # Row numbers that a loader left as text say less than a code, and change with the next export.
        if key.lower() != "id" or not all(isinstance(value, str) and value.isdigit() for value in values):
            return key
        row_number = key
    return row_number


def _rank(words: list[str], label: str, other_labels: Collection[str]) -> tuple[int, float] | None:
    """How well a property's name promises a key, and the share of distinct values that it needs."""
    whole = "".join(words)
    stem = "".join(words[:-1])
    if whole in _OWN_IDS:
        return 2 * _OWN_IDS.index(whole), _MIN_SHARE_OF_OWN_ID
    if whole in (label + "id", label.removesuffix("s") + "id"):
        return 1, _MIN_SHARE_OF_OWN_ID
    if whole == label:
        return 99, _MIN_SHARE_OF_OTHER_ID
    if stem in other_labels and stem:
        return None  # it refers to another node
    if whole in _STANDARD_IDS or (words and words[-1] in _ID_ENDINGS):
        doubts = (stem not in ("", label)) + (words[-1] not in (*_OWN_IDS, "code"))
        return 100 + doubts, _MIN_SHARE_OF_OTHER_ID
    if words and words[-1] in _NAMES and stem in ("", "full", label):
        return 200 + _NAMES.index(words[-1]), _MIN_SHARE_OF_NAME
    return 300, 1


def _can_be_key(value: object) -> bool:
    return type(value) is int or (isinstance(value, str) and 0 < len(value) <= MAX_KEY_LENGTH)


def _looks_like_code(value: object) -> bool:
    """Dates, amounts and sentences are distinct by chance."""
    return isinstance(value, str) and len(value.split()) == 1 and bool(re.match(r"\W*\d{0,3}[^\W\d]", value))
