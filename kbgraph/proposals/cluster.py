"""A cluster of duplicates: the sameAs links that lead from its members to one survivor. Light to import."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any

from kbgraph.errors import InputError
from kbgraph.proposals.proposal import Comparison, Proposal

Values = tuple[str, ...]

_NAMES_LISTED = 8


def cluster_of(proposal: Proposal) -> str | None:
    """The id of the cluster that a proposal is a link of."""
    cause = proposal.constraint or ""
    return cause if proposal.kind == "sameAs" and cause.startswith("d") else None


def without_clustered(findings: Iterable[Proposal], links: Iterable[tuple[str, str]]) -> list[Proposal]:
    """Leaves out the sameAs findings between two nodes that `links` join, directly or through others."""
    parent: dict[str, str] = {}

    def root(node: str) -> str:
        while node in parent:
            node = parent[node]
        return node

    for member, survivor in links:
        if root(member) != root(survivor):
            parent[root(member)] = root(survivor)
    return [each for each in findings if each.kind != "sameAs" or root(each.subject) != root(each.object)]


@dataclass(frozen=True)
class Member:
    """One node of a cluster."""

    name: str
    label: str
    values: dict[str, Values]  # of the attributes that were compared
    reason: str = ""  # how it compares with the survivor
    against: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cluster:
    """Nodes that may all be one thing, as far as their links are pending."""

    id: str
    links: Sequence[Proposal]  # one from each member to the survivor

    @property
    def survivor(self) -> str:
        return self.links[0].object

    @cached_property
    def attributes(self) -> list[str]:
        return list(dict.fromkeys(each.name for link in self.links for each in _compared(link)))

    @cached_property
    def members(self) -> list[Member]:
        """The survivor, and then the others from the least to the most like it, as those need a look."""
        own = {each.name: each.object_values for link in self.links for each in _compared(link)}
        members = [Member(self.survivor, self.links[0].labels.get(self.survivor, self.survivor), own)]
        for link in sorted(self.links, key=_likeness):
            values = {each.name: each.subject_values for each in _compared(link)}
            against = tuple(each.text for each in link.against)
            label = link.labels.get(link.subject, link.subject)
            members.append(Member(link.subject, label, values, link.reason, against))
        return members

    def choose(self, survivor: str | None, without: Collection[str]) -> tuple[str, set[str]]:
        """The full names of the survivor and of those taken out. A label will do if only one has it."""
        taken_out = {self._named(each) for each in without}
        kept = [each.name for each in self.members if each.name not in taken_out]
        if len(kept) < 2:
            raise InputError("That leaves fewer than two members. Reject the cluster instead.")
        if survivor is None and self.survivor in taken_out:
            raise InputError(f"{self.survivor} is the survivor. To take it out, choose another survivor.")
        chosen = self.survivor if survivor is None else self._named(survivor)
        if chosen in taken_out:
            raise InputError(f"{chosen} cannot both be taken out and be the survivor.")
        return chosen, taken_out

    def links_to(self, survivor: str) -> Sequence[Proposal]:
        """The links that the cluster has with that survivor."""
        if survivor == self.survivor:
            return self.links
        target = next(each for each in self.members if each.name == survivor)
        return [self._link(each, target) for each in self.members if each is not target]

    def to_record(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "survivor": self.survivor,
            "links": [each.id for each in self.links],
            "attributes": self.attributes,
            "members": [dict(vars(each)) for each in self.members],
        }

    def _named(self, typed: str) -> str:
        fitting = [each for each in self.members if each.name == typed] or [
            each for each in self.members if each.label == typed
        ]
        if len(fitting) == 1:
            return fitting[0].name
        names = ", ".join(each.name for each in (fitting or self.members)[:_NAMES_LISTED])
        problem = "Several members" if fitting else "No undecided member"
        raise InputError(
            f"{problem} of {self.id} {'are' if fitting else 'is'} called {typed!r}. Nothing was changed. "
            f"`kbgraph review show {self.id}` lists their full names, such as {names}."
        )

    def _link(self, member: Member, survivor: Member) -> Proposal:
        first = self.links[0]
        sides = [
            (name, member.values.get(name, ()), survivor.values.get(name, ())) for name in self.attributes
        ]
        return replace(
            first,
            subject=member.name,
            object=survivor.name,
            evidence=tuple(
                Comparison(name, mine, theirs, _similarity(mine, theirs), 0.0)
                for name, mine, theirs in sides
                if mine or theirs
            ),
            labels={first.predicate: "sameAs", member.name: member.label, survivor.name: survivor.label},
            reasons=(),
            against=(),
            reason="The two are in one cluster, whose survivor a reviewer chose",
        )


def _compared(link: Proposal) -> list[Comparison]:
    return [each for each in link.evidence if isinstance(each, Comparison)]


def _likeness(link: Proposal) -> tuple[int, float, str]:
    difference = sum(1 - each.similarity for each in _compared(link) if each.similarity is not None)
    return -len(link.against), -difference, link.subject


def _similarity(mine: Values, theirs: Values) -> float | None:
    if not (mine and theirs):
        return None
    return round(SequenceMatcher(None, " ".join(mine), " ".join(theirs)).ratio(), 3)
