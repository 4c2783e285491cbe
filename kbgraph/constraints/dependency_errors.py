"""Tells which of a dependency's minorities are errors. Russia's airports in Europe are not."""

from collections.abc import Collection, Sequence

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


class Minorities:
    """The tallies that differ from their group's majority, sorted by how they differ."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.misspelled: list[int] = []
        self.regular: list[int] = []  # a real share of their group
        self.isolated: list[int] = []
        self.unknown: set[int] = set()  # the isolated ones whose value is no group's majority
        expected = set(groups.value[groups.majority[groups.top >= 2]].tolist())
        for tally in np.flatnonzero(~groups.is_majority & (groups.top >= 2)[groups.group]).tolist():
            group = groups.group[tally]
            value = int(groups.value[tally])
            count = groups.count[tally]
            right = int(groups.value[groups.majority[group]])
            is_rare = 2 * count <= groups.top[group] and value not in expected
            if is_rare and _is_misspelled(groups.column, value, right):
                self.misspelled.append(tally)
            elif count >= max(2, _REGULAR_SHARE * groups.size[group]):
                self.regular.append(tally)
            elif 2 * groups.top[group] > groups.size[group]:
                self.isolated.append(tally)
                self.unknown.update([tally] if is_rare else [])

    def nodes_with_unknown_values(self) -> set[int]:
        return {node for tally in self.unknown for node in self.groups.nodes_of(tally).tolist()}

    def is_tendency(self, *, is_key: bool) -> bool:
        """Whether one column only tends to follow the other."""
        groups = self.groups
        disagreeing = np.count_nonzero(~groups.is_majority) - len(self.misspelled)
        cases = (groups.size - 1).sum()
        # What holds for only a few of the column's nodes may well be luck.
        is_narrow = cases < len(groups.column) / 4
        return bool(disagreeing > (0.01 if is_narrow else 1 if is_key else _MAX_DISAGREEMENT) * cases)

    def errors(
        self,
        scope: NodeScope,
        evidence: NumericEvidence,
        *,
        is_key: bool,
        others: Sequence[Groups],
        special: Collection[int],
    ) -> Flags:
        """For each tally, whether it is an error.

        `is_key` says that the given column decides several others, and so identifies a thing. `others` are
        the dependencies of the same column. `special` nodes are cases of their own.
        """
        groups = self.groups
        errors = np.zeros(len(groups.count), dtype=np.bool_)
        errors[self.misspelled] = True
        # Errors seldom repeat. Where real minorities are common, some of them have just one node.
        repeated = len(self.regular)
        if len(groups.column.distinct[0]) > 10:
            repeated += int(np.count_nonzero(groups.count[self.isolated] > 1))
        is_strict = (4 if is_key else 8) * repeated <= len(self.isolated)
        mixed_groups = set(groups.group[self.regular].tolist())
        finer = [each for each in others if len(each.size) >= 1.5 * len(groups.column.distinct[0])]
        for tally in self.isolated:
            group = groups.group[tally]
            value = int(groups.value[tally])
            nodes = groups.nodes_of(tally)
            is_large = groups.top[group] >= _LARGE_GROUP * groups.count[tally]
            is_pure = group not in mixed_groups
            if groups.top[group] < (2 if is_key else 3) or int(nodes[0]) in special:
                continue
            # Florida is in Uruguay too, and that town's time zone says so.
            if any(each.expects(int(nodes[0]), value) for each in finer):
                continue
            if is_large and is_pure and (is_strict or repeated <= 3):
                errors[tally] = True
            elif (plausible := evidence.is_plausible(nodes, value)) is not None:
                errors[tally] = not plausible
            else:
                errors[tally] = is_pure and is_strict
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
