"""Tells which of a dependency's minorities are errors. Russia's airports in Europe are not."""

from collections.abc import Collection, Sequence

import numpy as np

from kbgraph.constraints.column import Column
from kbgraph.constraints.dependency_groups import Groups
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.numeric_evidence import NumericEvidence
from kbgraph.constraints.subgroups import MIN_SUBGROUP, in_subgroup
from kbgraph.constraints.typos import is_near, plain, typo_distance
from kbgraph.graph.arrays import Flags

_REGULAR_SHARE = 0.05  # of a group: a repeated value with this share is a minority, not an error
_LARGE_GROUP = 30  # nodes that agree, for each that does not
_MAX_DISAGREEMENT = 0.06  # beyond misspellings; with more, it is a tendency and no rule
_MIXED_SHARE = 0.1  # of the groups: if so many have a regular minority, any other may have a lone one
_MIN_SLACK = 0.05  # numbers confirm a value if they lie within this much of its span,
_MAX_SLACK = 0.5  # and refute it only beyond this much


class Minorities:
    """The tallies that differ from their group's majority, sorted by how they differ."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.misspelled: list[int] = []
        self.regular: list[int] = []  # a real share of their group
        self.isolated: list[int] = []
        self.unknown: set[int] = set()  # the isolated ones whose value is no group's majority
        expected = set(groups.value[groups.majority[groups.top >= 2]].tolist())
        words = _words(groups)
        for tally in np.flatnonzero(~groups.is_majority & (groups.top >= 2)[groups.group]).tolist():
            group = groups.group[tally]
            value = int(groups.value[tally])
            count = groups.count[tally]
            right = int(groups.value[groups.majority[group]])
            is_rare = 2 * count <= groups.top[group] and value not in expected
            if is_rare and _is_misspelled(groups.column, value, right, is_word=value in words):
                self.misspelled.append(tally)
            elif count >= max(2, _REGULAR_SHARE * groups.size[group]):
                self.regular.append(tally)
            elif 2 * groups.top[group] > groups.size[group]:
                self.isolated.append(tally)
                self.unknown.update([tally] if is_rare else [])
        # Where Greenland is a country under Denmark, a country that no other node has is no surprise.
        subdivisions = sum(int(groups.value[tally]) not in expected for tally in self.regular)
        self._has_subdivisions = subdivisions >= max(2, len(self.unknown) / 10)
        if self._has_subdivisions:
            # There, a likeness must be close: Aland is no misspelled Finland.
            self.misspelled = [tally for tally in self.misspelled if _is_typo(groups, tally)]

    def nodes_at_odds(self) -> set[int]:
        return {node for tally in self.isolated for node in self.groups.nodes_of(tally).tolist()}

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
        is_mixed = len(mixed_groups) >= max(2, _MIXED_SHARE * np.count_nonzero(groups.top >= 2))
        finer = [each for each in others if len(each.size) >= 1.5 * len(groups.column.distinct[0])]
        for tally in self.isolated:
            group = groups.group[tally]
            value = int(groups.value[tally])
            nodes = groups.nodes_of(tally)
            is_large = groups.top[group] >= _LARGE_GROUP * groups.count[tally]
            is_pure = group not in mixed_groups
            if groups.top[group] < (2 if is_key else 3) or int(nodes[0]) in special:
                continue
            if self._has_subdivisions and tally in self.unknown:
                continue
            # Florida is in Uruguay too, and that town's time zone says so.
            if any(each.expects(int(nodes[0]), value) for each in finer):
                continue
            if is_large and is_pure and not is_mixed and (is_strict or repeated <= 3):
                errors[tally] = not (self.regular and evidence.is_plausible(nodes, value, slack=_MIN_SLACK))
            elif is_mixed and len(mixed_groups) >= 10:
                continue
            else:
                slack = _MIN_SLACK if is_strict else _MAX_SLACK
                plausible = evidence.is_plausible(nodes, value, slack=slack)
                errors[tally] = is_pure and is_strict and not is_mixed if plausible is None else not plausible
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


def _words(groups: Groups) -> set[int]:
    """The values that stand beside one that they do not resemble, as "city" does beside "province"."""
    if not groups.column.is_property:
        return set()
    texts = groups.column.graph.texts
    values, spread = np.unique(groups.value, return_counts=True)
    tallies = np.flatnonzero(np.isin(groups.value, values[spread > 1]) & ~groups.is_majority)
    rights = groups.value[groups.majority[groups.group[tallies]]]
    pairs = set(zip(groups.value[tallies].tolist(), rights.tolist(), strict=True))
    return {value for value, right in pairs if not is_near(texts[value], texts[right])}


def _is_typo(groups: Groups, tally: int) -> bool:
    texts = groups.column.graph.texts
    text = texts[int(groups.value[tally])]
    right = texts[int(groups.value[groups.majority[groups.group[tally]]])]
    return plain(text) == plain(right) or typo_distance(text, right) is not None


def _is_misspelled(column: Column, value: int, right: int, *, is_word: bool) -> bool:
    """Two numbers that differ in a digit are two numbers. A word can differ only in case and spacing."""
    graph = column.graph
    if not column.is_property or np.isfinite([graph.number[value], graph.day[value]]).any():
        return False
    if is_word:
        return plain(graph.texts[value]) == plain(graph.texts[right])
    return is_near(graph.texts[value], graph.texts[right])
