"""`kbgraph review` alone: the queue in the terminal, one key for each decision."""

import sys
from collections import Counter

import click

from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.cli.proposal_output import explanation
from kbgraph.cli.terminal import one_line
from kbgraph.errors import InputError
from kbgraph.proposals.kinds import definition_of
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposalFilter

_KEYS = "[a]ccept  [r]eject  [s]kip  [u]ndo  [n]ote  [q]uit"


class TerminalReview:
    """Shows one pending proposal at a time, and decides it by the key that is pressed."""

    def __init__(self, session: Session, selection: ProposalFilter, by: str | None) -> None:
        self._queue = session.queue
        self._database = Database(session)
        self._selection = selection
        self._by = by
        self._skipped: set[str] = set()
        self._decided: list[tuple[str, str]] = []  # ids with what was done, so that undo stays in the session
        self._note: str | None = None
        self._message = ""

    def run(self) -> None:
        proposal = self._next()
        if proposal is None:
            click.echo("No such proposal is pending. `kbgraph run` makes new ones.", err=True)
            return
        # At a terminal, the last decision can still be undone once the queue is empty.
        while proposal or sys.stdin.isatty():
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
        counts = Counter(done for _, done in self._decided)
        click.echo(
            f"Accepted {counts['Accepted']}, rejected {counts['Rejected']}, skipped {len(self._skipped)}."
        )

    def _act(self, key: str, proposal: Proposal | None) -> Proposal | None:
        """Returns the proposal to show next."""
        if key == "u":
            if not self._decided:
                self._message = "Nothing has been decided in this session."
                return proposal
            undone = self._decided.pop()[0]
            self._database.undo(undone, by=self._by)
            self._message = "Undone."
            return self._database.proposal(undone)
        if proposal is None:
            return None
        if key == "n":
            click.echo("Note: ", nl=False)
            self._note = sys.stdin.readline().strip() or None
            return proposal
        if key == "s":
            self._skipped.add(proposal.id)
            self._message = f"Skipped: {proposal.name}"
        else:
            decide, done = (
                (self._database.accept, "Accepted") if key == "a" else (self._database.reject, "Rejected")
            )
            if decide(proposal.id, by=self._by, note=self._note):
                self._decided.append((proposal.id, done))
                self._message = f"{done}: {proposal.name}"
            else:
                self._skipped.add(proposal.id)
                self._message = f"Nothing changed, since it is no longer pending: {proposal.name}"
        self._note = None
        return self._next()

    def _next(self) -> Proposal | None:
        return self._queue.next_proposal(self._selection, self._skipped)

    def _show(self, proposal: Proposal | None) -> None:
        click.clear()
        click.secho(one_line(self._message) + "\n", dim=True)
        self._message = ""
        if proposal is None:
            click.echo("That was the last one.  [u]ndo  [q]uit")
            return
        for position, line in enumerate(explanation(proposal, ())):
            colour = "red" if line.startswith("Against") else "cyan" if line.startswith("Because") else None
            click.secho(one_line(line), bold=not position, fg=colour)
        if self._note:
            click.echo(f"\nNote: {one_line(self._note)}")
        wording = definition_of(proposal.kind, proposal.id).wording
        click.echo(f"\n{click.style(wording.question, bold=True)} {wording.effect}\n{_KEYS}")


def _read_key() -> str:
    """Waits for one of ours. Keys may also come from a pipe, whose end means quit."""
    while True:
        try:
            key = click.getchar() if sys.stdin.isatty() else sys.stdin.read(1)
        except (KeyboardInterrupt, EOFError):
            return "q"
        if not key:
            return "q"
        if len(key) == 1 and key.lower() in "arsunq":
            return key.lower()
