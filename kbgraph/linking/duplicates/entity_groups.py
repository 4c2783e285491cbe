"""Splits a graph into groups of entities that may be duplicates of each other, such as all its people."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Ids, Integers, run_starts
from kbgraph.graph.graph import Graph
from kbgraph.linking.entity_sources import Sources

_MAX_SHARE_OF_A_SUBTYPE = 0.9


class EntityGroup(NamedTuple):
    """Entities of one source and one type."""

    entities: Ids  # ascending
    source: int
    type: int  # the class's entity, or -1


def entity_groups(graph: Graph, sources: Sources) -> list[EntityGroup]:
    """An entity counts under its most common type, and those without one are a group of their own.

    A type such as `Resource` or `owl:Thing` is passed over if nearly all typed entities have it, unless the
    other types describe their entities by the same attributes.
    """
    typed, classes = graph.types
    size = np.bincount(classes, minlength=len(graph.entities))
    is_general = size > _MAX_SHARE_OF_A_SUBTYPE * run_starts(typed).sum()
    main_type = _most_common(graph, np.where(is_general, 0, size))
    if is_general.any() and _have_the_same_attributes(graph, main_type):
        main_type = _most_common(graph, size)
    entities = np.flatnonzero(sources.of >= 0).astype(np.int32)
    entities = entities[np.lexsort((main_type[entities], sources.of[entities]))]
    starts = np.flatnonzero(run_starts(sources.of[entities], main_type[entities]))
    return [
        EntityGroup(some, int(sources.of[some[0]]), int(main_type[some[0]]))
        for some in np.split(entities, starts[1:])
        if len(some)
    ]


def _most_common(graph: Graph, size: Integers) -> Ids:
    typed, classes = graph.types
    order = np.lexsort((-size[classes], typed))
    order = order[run_starts(typed[order])]
    main_type = np.full(len(graph.entities), -1, np.int32)
    main_type[typed[order]] = classes[order]
    return main_type


def _have_the_same_attributes(graph: Graph, main_type: Ids) -> bool:
    """Whether most values belong to attributes that most typed entities have."""
    subject, attribute, _ = graph.literals
    held = attribute[run_starts(subject, attribute) & (main_type[subject] >= 0)]
    holders = np.bincount(held)
    return len(held) > 0 and bool(np.mean(holders[held] > 0.8 * (main_type >= 0).sum()) > 0.9)
