"""A cluster of duplicates as text: its numbered members, and under each attribute who has which value."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from kbgraph.proposals.cluster import Cluster, Member, Values
from kbgraph.proposals.proposal import score_text

_Key = TypeVar("_Key", bound=Hashable)

_NUMBERS_LISTED = 6


def cluster_title(cluster: Cluster) -> str:
    return f"{len(cluster.members):,} nodes that may be one: {cluster.members[0].label}"


def cluster_lines(
    cluster: Cluster, survivor: str | None = None, without: Collection[str] = (), shown: range | None = None
) -> Iterator[str]:
    """`shown` has the positions of the members to list besides the survivor; by default it is all."""
    survivor = survivor or cluster.survivor
    numbered = [
        (position + 1, member)
        for position, member in enumerate(cluster.members)
        if shown is None or position in shown or member.name == survivor
    ]
    kept = next(member for member in cluster.members if member.name == survivor)
    yield cluster_title(cluster)
    yield f"  {cluster.id}, sameAs, score {score_text(cluster.links[0].score)}"
    yield ""
    width = len(str(numbered[-1][0]))
    for number, member in numbered:
        role = "survivor" if member is kept else "taken out" if member.name in without else ""
        full_name = f"  ({member.name})" if member.name != member.label else ""
        yield f"  {number:>{width}}  {role:<9}  {member.label}{full_name}"
        yield from (f"  {'':<{width + 11}}  Against: {text}" for text in member.against)
    if hidden := len(cluster.members) - len(numbered):
        yield f"  And {hidden:,} more. Those least like 1 come first."
    shared = [name for name in cluster.attributes if len({_values(name, m) for m in cluster.members}) == 1]
    for attribute in (name for name in cluster.attributes if name not in shared):
        yield ""
        yield attribute
        groups = _numbers_by(partial(_values, attribute), numbered)
        width = max(map(len, groups.values()))
        for values, numbers in groups.items():
            sign = "≠" if values and values != _values(attribute, kept) else " "
            yield f"  {numbers:<{width}}  {sign} {'; '.join(values) or '(none)'}"
    if shared:
        yield ""
        yield "The same in all"
        yield from (f"  {name}: {'; '.join(_values(name, kept))}" for name in shared)
    yield ""
    yield "Compared with 1"
    for reason, numbers in _numbers_by(lambda member: member.reason, numbered).items():
        if reason:
            yield f"  {numbers}: {reason}"


def _values(attribute: str, member: Member) -> Values:
    return member.values.get(attribute, ())


def _numbers_by(key: Callable[[Member], _Key], numbered: Sequence[tuple[int, Member]]) -> dict[_Key, str]:
    groups: dict[_Key, list[int]] = {}
    for number, member in numbered:
        groups.setdefault(key(member), []).append(number)
    return {value: _in_short(numbers) for value, numbers in groups.items()}


def _in_short(numbers: Sequence[int]) -> str:
    more = len(numbers) - _NUMBERS_LISTED
    return ", ".join(map(str, numbers[:_NUMBERS_LISTED])) + (f" and {more:,} more" if more > 0 else "")
