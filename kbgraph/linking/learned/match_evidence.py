"""Explains a link of the matcher: the two entities' attributes side by side, and the runner-up."""

from itertools import pairwise
from math import isnan

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, expand, places_in_runs
from kbgraph.linking.attributes import SHOWN_VALUES, shown
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.linking.learned.pair_features import FeatureValues, stacked
from kbgraph.linking.learned.source_pair_matcher import SourcePairMatcher
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.linking.link_results import AttributeComparison, Link

_MAX_UNMATCHED = 2  # attributes of each side that the other has no counterpart of
_MIN_RUNNER_UP_LOG_ODDS = -8.0

_Shown = list[tuple[str, ...]]


def explain(pair_matcher: SourcePairMatcher, links: list[Link]) -> None:
    """Fills in the evidence of links whose two ends are in the matcher's two sources."""
    subjects, objects = np.array([(link.subject, link.object) for link in links]).T
    is_turned = pair_matcher.left.position[subjects] < 0
    rows = pair_matcher.left.position[np.where(is_turned, objects, subjects)]
    columns = pair_matcher.right.position[np.where(is_turned, subjects, objects)]
    measured = [group.measure(rows, columns) for group in pair_matcher.feature_groups]
    starts = np.cumsum([0, *(len(each.features) for each in measured)])
    contributions = pair_matcher.model.contributions(stacked(measured))

    # Signals about the same two attributes are shown as one.
    fields: dict[tuple[tuple[int, ...], tuple[int, ...]], tuple[FeatureValues, Floats]] = {}
    for group, found, start, end in zip(
        pair_matcher.feature_groups, measured, starts, starts[1:], strict=False
    ):
        part = contributions[:, start:end].sum(axis=1, dtype=np.float64)
        if group.text:
            for link, weight in zip(links, part.round(2).tolist(), strict=True):
                if abs(weight) >= 0.1:
                    link.reasons.append((group.text, weight))
        else:
            key = (group.left, group.right)
            first, earlier = fields.get(key, (found, np.zeros(len(links))))
            fields[key] = first, earlier + part

    total = np.maximum(sum(np.abs(part) for _, part in fields.values()), 1e-9)
    entries_by_field = [
        _compared(pair_matcher, rows, columns, *key, found, part / total)
        for key, (found, part) in fields.items()
    ]
    entries_by_field += _unmatched(pair_matcher, rows, columns, list(fields))
    for link, turned, *entries in zip(links, is_turned.tolist(), *entries_by_field, strict=True):
        link.compared = _merged(entries, turned)
    _add_runners_up(pair_matcher, CandidatePairs(rows, columns), links)


_Entry = tuple[str, str, tuple[str, ...], tuple[str, ...], float, float]


def _compared(
    pair_matcher: SourcePairMatcher,
    rows: Ids,
    columns: Ids,
    left: tuple[int, ...],
    right: tuple[int, ...],
    found: FeatureValues,
    shares: Floats,
) -> list[_Entry]:
    closest = found.closest or (None, None)
    my_names, mine = _values(pair_matcher.left, rows, left, closest[0])
    their_names, theirs = _values(pair_matcher.right, columns, right, closest[1])
    similarity = (
        np.full(len(rows), np.nan) if found.similarity is None else found.similarity.astype(np.float64)
    )
    numbers = similarity.round(3).tolist(), shares.round(3).tolist()
    return list(zip(my_names, their_names, mine, theirs, *numbers, strict=True))


def _unmatched(
    pair_matcher: SourcePairMatcher,
    rows: Ids,
    columns: Ids,
    fields: list[tuple[tuple[int, ...], tuple[int, ...]]],
) -> list[list[_Entry]]:
    entries_by_field = []
    for number, table in enumerate((pair_matcher.left, pair_matcher.right)):
        is_left_out = (table.holders > table.size / 2) & table.profiles.is_direct
        is_left_out[[attribute for field in fields for attribute in field[number]]] = False
        for attribute in np.flatnonzero(is_left_out)[:_MAX_UNMATCHED].tolist():
            # Such as the type: both sources have it, though its values tell the matcher nothing.
            sides = (pair_matcher.left, pair_matcher.right)
            left, right = ((attribute,) if each.holders[attribute] else () for each in sides)
            entries_by_field.append(
                _compared(pair_matcher, rows, columns, left, right, FeatureValues([]), np.zeros(len(rows)))
            )
    return entries_by_field


def _values(
    table: SourceTable, entities: Ids, attributes: tuple[int, ...], closest: Ids | None
) -> tuple[list[str], _Shown]:
    """For each entity a few values, the closest first, and the name of the attribute that has it."""
    labels = table.profiles.labels
    owner, at = expand(table.starts[entities], table.starts[entities + 1])
    place = np.full(len(labels), -1)
    place[list(attributes)] = np.arange(len(attributes))
    is_wanted = place[table.values.attribute[at]] >= 0
    owner = owner[is_wanted]
    (_, attribute, value) = table.values.where(at[is_wanted])
    order = np.lexsort(
        (place[attribute], np.zeros(len(owner)) if closest is None else value != closest[owner], owner)
    )
    names = [", ".join(labels[each] for each in attributes[: 2 if closest is None else 1])] * len(entities)
    if closest is not None and len(attributes) > 1:
        holder = np.full(len(entities), attributes[0])
        firsts = order[places_in_runs(owner[order]) == 0]
        holder[owner[firsts]] = attribute[firsts]
        names = [labels[each] for each in holder.tolist()]
        order = order[attribute[order] == holder[owner[order]]]
    order = order[places_in_runs(owner[order]) < SHOWN_VALUES]
    texts = tuple(shown(table.profiles.texts.raw, value[order]))
    bounds = np.searchsorted(owner[order], np.arange(len(entities) + 1)).tolist()
    return names, [texts[start:end] for start, end in pairwise(bounds)]


def _merged(entries: list[_Entry], turned: bool) -> list[AttributeComparison]:
    by_name: dict[str, AttributeComparison] = {}
    for my_name, their_name, mine, theirs, similarity, share in entries:
        is_idle = my_name and their_name and not (mine and theirs) and abs(share) < 0.02
        if is_idle or not (mine or theirs):
            continue
        if turned:
            my_name, their_name, mine, theirs = their_name, my_name, theirs, mine
        name = (
            f"{my_name} ~ {their_name}"
            if my_name and their_name and my_name != their_name
            else my_name or their_name
        )
        if earlier := by_name.get(name):
            by_name[name] = earlier._replace(share=round(earlier.share + share, 3))
        else:
            by_name[name] = AttributeComparison(
                name, mine, theirs, None if isnan(similarity) else similarity, share
            )
    return sorted(by_name.values(), key=lambda each: -abs(each.share))


def _add_runners_up(pair_matcher: SourcePairMatcher, asked: CandidatePairs, links: list[Link]) -> None:
    """The best other candidate of either end."""
    best_odds = np.full(len(links), _MIN_RUNNER_UP_LOG_ODDS)
    runner_up = np.full(len(links), -1)
    probability = np.zeros(len(links))
    for end, table in ((0, pair_matcher.right), (1, pair_matcher.left)):
        own = pair_matcher.pairs[end]
        other = pair_matcher.pairs[1 - end]
        order = np.lexsort((-pair_matcher.log_odds, own))
        first = np.searchsorted(own[order], asked[end])
        for step in (0, 1):
            at = order[np.minimum(first + step, len(order) - 1)]
            is_better = (
                (own[at] == asked[end])
                & (other[at] != asked[1 - end])
                & (pair_matcher.log_odds[at] > best_odds)
            )
            at = at[is_better]
            best_odds[is_better] = pair_matcher.log_odds[at]
            runner_up[is_better] = table.entities[other[at]]
            probability[is_better] = pair_matcher.unconstrained_probabilities[at]
    margins = pair_matcher.log_odds_of(asked) - best_odds
    for link, entity, score, margin in zip(
        links, runner_up.tolist(), probability.tolist(), margins.tolist(), strict=True
    ):
        if entity >= 0:
            link.runner_up = entity, round(score, 4)
            if not isnan(margin):
                link.reasons.append(("the margin over the runner-up", round(margin, 2)))
