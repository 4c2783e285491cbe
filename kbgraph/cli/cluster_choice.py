"""What a reviewer in the terminal has chosen so far for the cluster of duplicates in view."""

import re
import sys
from collections.abc import Iterator

import click

from kbgraph.cli.cluster_output import cluster_lines
from kbgraph.proposals.cluster import Cluster

_MEMBERS_SHOWN = 12


class ClusterChoice:
    """The survivor, the members that are taken out, and those in view."""

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.survivor = cluster.survivor
        self.without: set[str] = set()
        self._first_shown = 0

    @property
    def keys(self) -> str:
        has_more = len(self.cluster.members) > _MEMBERS_SHOWN
        return "  take [o]ut  [k]eep as survivor" + "  [m]ore members" * has_more

    def lines(self) -> Iterator[str]:
        shown = range(self._first_shown, self._first_shown + _MEMBERS_SHOWN)
        return cluster_lines(self.cluster, self.survivor, self.without, shown)

    def act(self, key: str) -> str:
        """Does what o, k or m asks for. Returns a message if it cannot."""
        members = [each.name for each in self.cluster.members]
        if key == "m":
            following = self._first_shown + _MEMBERS_SHOWN
            self._first_shown = following if following < len(members) else 0
            return ""
        click.echo("Numbers to take out or put back: " if key == "o" else "The survivor's number: ", nl=False)
        typed = re.findall(r"[^\s,]+", sys.stdin.readline())
        by_number = {str(number): name for number, name in enumerate(members, 1)}
        if wrong := [each for each in typed if each not in by_number]:
            return f"{wrong[0]!r} is not a number from 1 to {len(members)}."
        named = {by_number[each] for each in typed}
        if key == "k":
            if len(named) > 1:
                return "A cluster has one survivor."
            self.survivor = min(named, default=self.survivor)
            self.without -= named
            return ""
        without = self.without ^ named
        kept = [name for name in members if name not in without]
        if len(kept) < 2:
            return "That would leave fewer than two members. Reject the cluster instead."
        self.without = without
        if self.survivor in without:
            self.survivor = kept[0]
        return ""
