"""Tells which of a dependency's minorities are errors. Russia's airports in Europe are not."""

import numpy as np

from kbgraph.constraints.column import Column
from kbgraph.constraints.dependency_groups import Groups
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.numeric_evidence import NumericEvidence
from kbgraph.constraints.subgroups import MIN_SUBGROUP, in_subgroup
from kbgraph.constraints.typos import is_near
from kbgraph.graph.arrays import Flags

_REGULAR_SHARE = 0.05  # of a group: a repeated value with this share is a minority, not an error
_LARGE_GROUP = 30  # nodes that agree, for each that does not
_MAX_DISAGREEMENT = 0.06  # beyond misspellings; with more, it is a tendency and no rule


def find_errors(scope: NodeScope, groups: Groups, evidence: NumericEvidence, *, is_key: bool) -> Flags | None:
    """For each tally, whether it is an error. None if one column only tends to follow the other.

    `is_key` says that the given column decides several others, and so identifies a thing.
    """
    errors = np.zeros(len(groups.count), dtype=np.bool_)
    expected_somewhere = set(groups.value[groups.majority[groups.top >= 2]].tolist())
    isolated = []
    regular = []
    for tally in np.flatnonzero(~groups.is_majority & (groups.top >= 2)[groups.group]).tolist():
        group = groups.group[tally]
        value = int(groups.value[tally])
        count = groups.count[tally]
        right = int(groups.value[groups.majority[group]])
        is_rare = 2 * count <= groups.top[group] and value not in expected_somewhere
        if is_rare and _is_misspelled(groups.column, value, right):
            errors[tally] = True
        elif count >= max(2, _REGULAR_SHARE * groups.size[group]):
            regular.append(tally)
        elif groups.top[group] >= (2 if is_key else 3) and 2 * groups.top[group] > groups.size[group]:
            isolated.append(tally)
    disagreeing = np.count_nonzero(~groups.is_majority & ~errors)
    cases = (groups.size - 1).sum()
    # What holds for only a few of the column's nodes may well be luck.
    is_narrow = cases < len(groups.column) / 4
    if disagreeing > (0.01 if is_narrow else 1 if is_key else _MAX_DISAGREEMENT) * cases:
        return None
    # Where real minorities are common, some of them have just one node.
    is_strict = 4 * len(regular) <= len(isolated)
    mixed_groups = set(groups.group[regular].tolist())
    for tally in isolated:
        group = groups.group[tally]
        is_large = groups.top[group] >= _LARGE_GROUP * groups.count[tally]
        is_pure = group not in mixed_groups
        if is_large and is_pure:
            errors[tally] = True
        else:
            plausible = evidence.is_plausible(groups.nodes_of(tally), int(groups.value[tally]))
            errors[tally] = is_pure and is_strict if plausible is None else not plausible
    return _without_subgroups(scope, groups, errors)


def _without_subgroups(scope: NodeScope, groups: Groups, errors: Flags) -> Flags:
    """If nearly all nodes of one kind deviate, each in another group, the column depends on that kind too."""
    tallies = np.flatnonzero(errors)
    if groups.count[tallies].sum() < MIN_SUBGROUP:
        return errors
    nodes = np.concatenate([groups.nodes_of(tally) for tally in tallies.tolist()])
    distinct, positions = np.unique(nodes, return_inverse=True)
    regular = in_subgroup(scope, groups.column.holders, distinct, groups.column.slot)[positions]
    kept = errors.copy()
    kept[np.repeat(tallies, groups.count[tallies])[regular]] = False
    return kept


def _is_misspelled(column: Column, value: int, right: int) -> bool:
    """Two numbers that differ in a digit are two numbers."""
    graph = column.graph
    if not column.is_property or np.isfinite([graph.number[value], graph.day[value]]).any():
        return False
    return is_near(graph.texts[value], graph.texts[right])
