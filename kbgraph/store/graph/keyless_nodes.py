"""Finds the nodes that have no key by what their names say, and marks them while accepted proposals need it.

plugin/src/kbgraph/KeylessNodes.java does the same for the procedures.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kbgraph.cypher import statement
from kbgraph.graph.node_descriptions import DESCRIPTION_LIMITS
from kbgraph.graph.node_names import NAME_PROPERTY, Description, description_of
from kbgraph.store.connection import Row, Transaction, run


def keyless_names(proposals: Iterable[Row]) -> set[str]:
    """The ends of stored proposals that are found by their mark."""
    return {
        proposal[f"{end}_value"]
        for proposal in proposals
        for end in ("subject", "object", "given_object")
        if proposal.get(f"{end}_key") == NAME_PROPERTY
    }


def find_described(transaction: Transaction, names: Iterable[str]) -> list[Row]:
    """The `name`, internal `id` and `is_marked` of each whose node the graph still has beyond doubt."""
    found = []
    for label, described in _by_label(names).items():
        key = _most_telling_key(described.values())
        nodes = [
            vars(description)
            | {"name": name, "stem": description.stem, "anchor": _anchor(description.properties.get(key))}
            | {"labels": [each for each in (label, *description.other_labels) if each]}
            for name, description in described.items()
        ]
        parameters = {"nodes": nodes, "key": key, "anchors": [node["anchor"] for node in nodes]}
        found += run(transaction, statement("nodes/find_described", label=label), parameters)
    return found


def mark_nodes(transaction: Transaction, names: Iterable[str]) -> None:
    if unmarked := [row for row in find_described(transaction, names) if not row["is_marked"]]:
        run(transaction, statement("nodes/mark"), {"nodes": unmarked})


def unmark_nodes(transaction: Transaction, names: Iterable[str], undone: Sequence[str] = ()) -> None:
    """Leaves the marks that accepted proposals need, other than the `undone`."""
    for label, described in _by_label(names).items():
        parameters = {"names": list(described), "ids": list(undone)}
        run(transaction, statement("nodes/unmark", label=label), parameters)


def _most_telling_key(descriptions: Iterable[Description]) -> str:
    """The property that splits them into the most groups. No node has the empty one."""
    anchors = defaultdict(set)
    unusable = set()
    for description in descriptions:
        for key, value in description.properties.items():
            anchors[key].add(_anchor(value))
            if value is None:
                unusable.add(key)
    usable = sorted(anchors.keys() - unusable)
    return max(usable, key=lambda key: (len(anchors[key]), len(str(next(iter(anchors[key]))))), default="")


def _anchor(value: object) -> str | int | float:
    if isinstance(value, dict):
        value = value.get("starts")
    if isinstance(value, str):
        return value[: DESCRIPTION_LIMITS["start"]]
    return value if isinstance(value, int | float) and not isinstance(value, bool) else ""


def _by_label(names: Iterable[str]) -> dict[str, dict[str, Description]]:
    groups: dict[str, dict[str, Description]] = defaultdict(dict)
    for name in sorted(names):
        if description := description_of(name):
            groups[description.label][name] = description
    return groups
