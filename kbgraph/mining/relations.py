"""Finds the relations that a user names in options such as --heads."""

from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags
from kbgraph.graph.short_names import matching_names, short_name
from kbgraph.graph.snapshot import Snapshot


def relation_named(snapshot: Snapshot, name: str) -> int:
    """Takes a full name, with or without angle brackets, or an unambiguous last segment or label."""
    relations = snapshot.graph.relations
    labels = snapshot.labels.of(relations)
    matches = sorted(matching_names(name, labels))
    if len(matches) == 1:
        return relations.id_of(matches[0])
    if matches:
        raise InputError(f"{name!r} could be any of {', '.join(matches)}. Give the full name.")
    close = get_close_matches(name, {*labels.values(), *map(short_name, relations)}, n=3)
    hint = f" Did you mean {' or '.join(close)}?" if close else ""
    raise InputError(f"The graph has no relation {name!r}.{hint}")


def selected_relations(snapshot: Snapshot, only: Collection[str], without: Collection[str] = ()) -> Flags:
    """An empty `only` means all."""
    selected = np.full(len(snapshot.graph.relations), not only)
    for names, value in ((only, True), (without, False)):
        for name in names:
            selected[relation_named(snapshot, name)] = value
    return selected
