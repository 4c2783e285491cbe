"""Signals for whether an entity is of a kind that has a relation: people have birthplaces, films do not.

An *item* is a step to one entity, such as (livesIn, London). The entities that have it are one group of the
adjacency, London's neighbours by the inverse step, so that group's number names the item.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import Adjacency, lower_bound
from kbgraph.graph.arrays import Floats, Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel, subroutine
from kbgraph.graph.steps import inverse

# Of an entity's items with one step, only so many are read: a hub's thousands say no more than these.
ITEMS_PER_STEP = 50
FIT_MEASURES = 4
_BEST_ITEM, _BEST_STEP, _WORST_STEP, _MEAN_SQUARE = range(FIT_MEASURES)


class StepProfile(NamedTuple):
    """What the entities that have one step are like: how many of them have each item and each other step."""

    item_count: Ids  # by item: how many of them have it
    step_count: Ids  # by step: how many of them have it
    fit: Floats  # by entity, once it has been worked out
    has_fit: Ids


def item_of_edges(adjacency: Adjacency) -> Ids:
    """For each edge, the item that it gives to the entity it leaves."""
    items = np.empty(adjacency.first_edge[adjacency.first_group[-2]], dtype=np.int32)
    _find_items(adjacency, items)
    return items


def profile_of(adjacency: Adjacency, item_of: Ids, step: int) -> StepProfile:
    entities = adjacency.entity_count
    profile = StepProfile(
        np.zeros(len(adjacency.group_step), dtype=np.int32),
        np.zeros(len(adjacency.reached_counts()), dtype=np.int32),
        np.zeros((entities, FIT_MEASURES), dtype=np.float32),
        np.zeros(entities, dtype=np.int32),
    )
    _count_items(adjacency, item_of, adjacency.reached_by(inverse(step)), profile)
    return profile


@inlined
def holder_count(adjacency: Adjacency, item: int) -> int:
    """How many entities have the item."""
    return as_int64(adjacency.first_edge[item + 1] - adjacency.first_edge[item])


@inlined
def item_of_step(adjacency: Adjacency, step: int) -> int:
    """The item that every entity with this step has: the step to `anyone`."""
    return as_int64(adjacency.first_group[-2] + inverse(step))


@inlined
def item_edges(adjacency: Adjacency, group: int) -> range:
    start = as_int64(adjacency.first_edge[group])
    return range(start, min(adjacency.first_edge[group + 1], start + ITEMS_PER_STEP))


@inlined
def groups_of(adjacency: Adjacency, entity: int) -> range:
    return range(as_int64(adjacency.first_group[entity]), as_int64(adjacency.first_group[entity + 1]))


@subroutine
def compute_fit(
    adjacency: Adjacency, item_of: Ids, profile: StepProfile, entity: int, step: int, has_step: bool
) -> None:
    """Fills in how much the entity looks like those that have `step`, unless that is known already.

    How often others with the entity's steps and items have `step`: the best item, the best and the worst
    step, and aConf. The entity's own share in each count is taken out.
    """
    if profile.has_fit[entity]:
        return
    best_item = 0.0
    best_step = 0.0
    worst_step = 1.0
    squares = 0.0
    steps = 0
    for group in groups_of(adjacency, entity):
        other = as_int64(adjacency.group_step[group])
        if other == step:
            continue
        share = (profile.step_count[other] - has_step) / (
            holder_count(adjacency, item_of_step(adjacency, other)) + 1
        )
        best_step = max(best_step, share)
        worst_step = min(worst_step, share)
        squares += share * share
        steps += 1
        for edge in item_edges(adjacency, group):
            item = as_int64(item_of[edge])
            best_item = max(
                best_item, (profile.item_count[item] - has_step) / (holder_count(adjacency, item) + 3)
            )
    profile.fit[entity, _BEST_ITEM] = best_item
    profile.fit[entity, _BEST_STEP] = best_step
    profile.fit[entity, _WORST_STEP] = worst_step if steps else 0.0
    profile.fit[entity, _MEAN_SQUARE] = squares / max(steps, 1)
    profile.has_fit[entity] = 1


@kernel
def _find_items(adjacency: Adjacency, items: Ids) -> None:
    for group in range(adjacency.first_group[-2]):
        for edge in range(adjacency.first_edge[group], adjacency.first_edge[group + 1]):
            other = adjacency.neighbour[edge]
            start = as_int64(adjacency.first_group[other])
            end = as_int64(adjacency.first_group[other + 1])
            items[edge] = lower_bound(adjacency.group_step, start, end, inverse(adjacency.group_step[group]))


@kernel
def _count_items(adjacency: Adjacency, item_of: Ids, members: Ids, profile: StepProfile) -> None:
    for each in range(len(members)):
        for group in groups_of(adjacency, as_int64(members[each])):
            profile.step_count[adjacency.group_step[group]] += 1
            for edge in item_edges(adjacency, group):
                profile.item_count[item_of[edge]] += 1
