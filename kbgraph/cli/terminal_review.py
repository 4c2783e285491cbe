"""`kbgraph review` alone: the queue in the terminal, one key for each decision."""

import sys
from collections import Counter
from collections.abc import Sequence

import click

from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.cli.cluster_choice import ClusterChoice
from kbgraph.cli.proposal_output import explanation
from kbgraph.cli.terminal import one_line
from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.kinds import definition_of
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposalFilter, without_long_shots
from kbgraph.proposals.shortlist import Shortlist
from kbgraph.review.decide import cluster_around
from kbgraph.review.missing_properties import in_words

_KEYS = "[a]ccept  [r]eject  [s]kip  [u]ndo  [n]ote  [q]uit"


class TerminalReview:
    """Shows one pending proposal at a time, and decides it by the key that is pressed."""

    def __init__(self, session: Session, selection: ProposalFilter, by: str | None) -> None:
        self._connection = session.connection
        self._queue = session.queue
        self._database = Database(session)
        self._missing = session.missing_properties
        self._selection = selection
        self._by = by
        self._skipped: set[str] = set()
        self._decided: list[Sequence[Decision]] = []  # by key press, so that undo stays in the session
        self._choice: ClusterChoice | None = None  # while a cluster of duplicates is in view
        self._note: str | None = None
        self._message = ""

    def run(self) -> None:
        proposal = self._next()
        if proposal is None:
            scores = self._queue.long_shot_scores(self._queue.current(), self._selection)
            if scores:
                click.echo(f"{Shortlist([], {}, scores).why_empty} --min-score 0 shows long shots.", err=True)
            else:
                click.echo("No such proposal is pending. `kbgraph run` makes new ones.", err=True)
            return
        # At a terminal, the last decision can still be undone once the queue is empty.
        while proposal or sys.stdin.isatty():
            self._follow_cluster(proposal)
            self._show(proposal)
            key = _read_key()
            if key == "q":
                break
            try:
                proposal = self._act(key, proposal)
            except InputError as error:  # someone else was quicker
                self._message = str(error)
                self._note = None
                proposal = self._next()
        counts = Counter(each.action for batch in self._decided for each in batch)
        click.echo(f"Accepted {counts['accept']}, rejected {counts['reject']}, skipped {len(self._skipped)}.")

    def _act(self, key: str, proposal: Proposal | None) -> Proposal | None:
        """Returns the proposal to show next."""
        if key == "u":
            if not self._decided:
                self._message = "Nothing has been decided in this session."
                return proposal
            undone = [each.proposal for each in self._decided.pop()]
            self._database.undo(*undone, by=self._by)
            self._message = "Undone."
            return self._database.proposal(undone[0])
        if proposal is None:
            return None
        if key == "n":
            click.echo("Note: ", nl=False)
            self._note = sys.stdin.readline().strip() or None
            return proposal
        if self._choice:
            return self._act_on_cluster(key, proposal, self._choice)
        if key in "okm":
            return proposal
        if key == "v":
            return self._fill(proposal)
        if key == "p":
            return self._give_properties(proposal)
        if key == "c":
            return self._decide_cause(proposal)
        if key == "s":
            self._skipped.add(proposal.id)
            self._message = f"Skipped: {proposal.name}"
        else:
            decide, done = (
                (self._database.accept, "Accepted") if key == "a" else (self._database.reject, "Rejected")
            )
            if decisions := decide(proposal.id, by=self._by, note=self._note):
                self._decided.append(decisions)
                self._message = f"{done}: {proposal.name}"
            else:
                self._skipped.add(proposal.id)
                self._message = f"Nothing changed, since it is no longer pending: {proposal.name}"
        self._note = None
        return self._next()

    def _follow_cluster(self, proposal: Proposal | None) -> None:
        """The reviewer's choices stay for as long as the cluster does."""
        cluster = cluster_around(self._connection, proposal) if proposal else None
        if cluster != (self._choice and self._choice.cluster):
            self._choice = ClusterChoice(cluster) if cluster else None

    def _act_on_cluster(self, key: str, link: Proposal, choice: ClusterChoice) -> Proposal | None:
        cluster = choice.cluster
        label = next(each.label for each in cluster.members if each.name == choice.survivor)
        if key == "a":
            decisions = self._database.accept(
                by=self._by,
                note=self._note,
                constraint=cluster.id,
                survivor=choice.survivor,
                without=choice.without,
            )
            size = len(cluster.members) - len(choice.without)
            return self._after(decisions, "Accepted", f"{size:,} nodes as {label}")
        if key == "r":
            decisions = self._database.reject(by=self._by, note=self._note, constraint=cluster.id)
            return self._after(decisions, "Rejected", f"{len(cluster.members):,} nodes as {label}")
        if key == "s":
            self._skipped.update(each.id for each in cluster.links)
            self._message = f"Skipped: {len(cluster.members):,} nodes as {label}"
            self._note = None
            return self._next()
        if key in "okm":
            self._message = choice.act(key)
        return link

    def _fill(self, gap: Proposal) -> Proposal | None:
        """Accepts a gap with a value that the reviewer types."""
        if not definition_of(gap.kind, gap.id).takes_value:
            return gap
        click.echo("Value: ", nl=False)
        if not (value := sys.stdin.readline().strip()):
            return gap
        return self._accept_with(gap, value, self._ask_properties(gap))

    def _give_properties(self, proposal: Proposal) -> Proposal | None:
        """Accepts a relationship with the properties that the reviewer types."""
        properties = self._ask_properties(proposal)
        return self._accept_with(proposal, None, properties) if properties else proposal

    def _ask_properties(self, proposal: Proposal) -> dict[str, str]:
        properties = {}
        for each in self._missing.of(proposal):
            click.echo(one_line(f"{each.key} (such as {each.example}):") + " ", nl=False)
            if text := sys.stdin.readline().strip():
                properties[each.key] = text
        return properties

    def _accept_with(
        self, proposal: Proposal, value: str | None, properties: dict[str, str]
    ) -> Proposal | None:
        try:
            decisions = self._database.accept(
                proposal.id, by=self._by, note=self._note, value=value, properties=properties
            )
        except ConflictError:
            raise
        except InputError as error:
            self._message = str(error)
            return proposal
        given = filter(None, [value, *(f"{key} {text}" for key, text in properties.items())])
        return self._after(decisions, "Accepted", f"{proposal.name}, with {', '.join(given)}")

    def _decide_cause(self, finding: Proposal) -> Proposal | None:
        if not finding.constraint:
            return finding
        count = len(self._database.preview(constraint=finding.constraint).ids)
        click.echo(f"All {count:,} findings of this cause:  [a]ccept  [r]eject  [q] go back")
        key = _read_key()
        if key not in "ar":
            return finding
        decide = self._database.accept if key == "a" else self._database.reject
        decisions = decide(by=self._by, note=self._note, constraint=finding.constraint)
        return self._after(
            decisions, "Accepted" if key == "a" else "Rejected", f"{len(decisions):,} findings"
        )

    def _after(self, decisions: Sequence[Decision], done: str, what: str) -> Proposal | None:
        self._note = None
        self._message = f"{done}: {what}" if decisions else "Nothing changed, since it is no longer pending."
        if decisions:
            self._decided.append(decisions)
        return self._next()

    def _next(self) -> Proposal | None:
        return self._queue.next_proposal(without_long_shots(self._selection), self._skipped)

    def _show(self, proposal: Proposal | None) -> None:
        click.clear()
        click.secho(one_line(self._message) + "\n", dim=True)
        self._message = ""
        if proposal is None:
            click.echo("That was the last one.  [u]ndo  [q]uit")
            return
        for position, line in enumerate(self._choice.lines() if self._choice else explanation(proposal, ())):
            is_against = line.lstrip().startswith("Against")
            colour = "red" if is_against else "cyan" if line.startswith("Because") else None
            click.secho(one_line(line), bold=not position, fg=colour)
        if self._note:
            click.echo(f"\nNote: {one_line(self._note)}")
        kind = definition_of(proposal.kind, proposal.id)
        wording = kind.wording
        keys = _KEYS + "  [v]alue" * kind.takes_value + "  whole [c]ause" * bool(proposal.constraint)
        effect = wording.effect
        if self._choice:
            keys = _KEYS + self._choice.keys
            effect = "Accepting links each member to the survivor, flagged."
        elif missing := self._missing.of(proposal):
            click.echo(f"\n{one_line(in_words(proposal, missing))} This one gets only those that you give.")
            keys += "  accept with [p]roperties"
        click.echo(f"\n{click.style(wording.question, bold=True)} {effect}\n{keys}")


def _read_key() -> str:
    """Waits for one of ours. Keys may also come from a pipe, whose end means quit."""
    while True:
        try:
            key = click.getchar() if sys.stdin.isatty() else sys.stdin.read(1)
        except (KeyboardInterrupt, EOFError):
            return "q"
        if not key:
            return "q"
        if len(key) == 1 and key.lower() in "arsunqvcpokm":
            return key.lower()
