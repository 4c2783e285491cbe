"""Works out from accepted sameAs links or synonyms what goes into what, and in which order."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", bound=Hashable)


class Merge(NamedTuple, Generic[T]):
    """One step: `member` goes into `into`, which may itself go into another later."""

    member: T
    into: T
    survivor: T  # the one that is left in the end
    link: int  # the position of the link that joins the two
    depth: int  # how many steps lead from the member to the survivor


def merge_order(links: Sequence[tuple[T, T]]) -> list[Merge[T]]:
    """The steps that leave one of each connected group, farthest from the survivor first.

    A link leads from what should go to what should stay. Each step follows one link, so that leaving out a
    step never merges two that no link joins. Where the links name several survivors, the one that most
    lead to stays, and then the earliest.
    """
    neighbours = defaultdict(list)
    for position, (member, into) in enumerate(links):
        neighbours[into].append((member, position))
        neighbours[member].append((into, position))
    members = {member for member, _ in links}
    named = Counter(into for _, into in links)
    seen = set()
    steps = []
    for survivor in sorted(named, key=lambda each: (each in members, -named[each])):
        if survivor in seen:
            continue
        seen.add(survivor)
        reached = [(survivor, 0)]
        for into, depth in reached:
            for member, position in neighbours[into]:
                if member not in seen:
                    seen.add(member)
                    reached.append((member, depth + 1))
                    steps.append(Merge(member, into, survivor, position, depth + 1))
    return sorted(steps, key=lambda step: -step.depth)
