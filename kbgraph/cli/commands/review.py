import logging
from typing import get_args

import click

from kbgraph.cli import options as shared
from kbgraph.cli.database import open_database
from kbgraph.cli.output import print_json
from kbgraph.cli.proposal_output import print_decisions, print_explanation, print_proposals
from kbgraph.errors import KbgraphError
from kbgraph.proposals.proposal import Kind, Status

_decision_options = shared.combined(
    click.option("--by", metavar="NAME", help="Who decides.  [default: your login name]"),
    click.option("--note", help="A remark to keep with the decision."),
    shared.format_option(),
)


@click.group("review")
def command() -> None:
    """Work through the proposals.

    An id may be cut short, as long as only one proposal fits.

    \b
    Examples:
      kbgraph review list --top 10
      kbgraph review show p3f2a9
      kbgraph review accept p3f2a9 p77c01 --note "checked in the archive"
      kbgraph review undo
    """


@command.command("list")
@click.option("--top", type=click.IntRange(min=1), default=20, show_default=True)
@click.option("--kind", type=click.Choice(get_args(Kind)))
@click.option("--status", type=click.Choice(get_args(Status)), default="pending", show_default=True)
@shared.format_option()
def list_proposals(top: int, kind: Kind | None, status: Status, format_name: str) -> None:
    """The proposals, best first."""
    with open_database() as database:
        proposals = database.proposals(top=top, kind=kind, status=status)
    print_proposals(proposals, format_name)
    if not proposals:
        hint = " `kbgraph run` makes new ones." if status == "pending" else ""
        logging.getLogger("kbgraph").info("No proposal is %s.%s", status, hint)


@command.command()
@click.argument("ids", nargs=-1, required=True)
@shared.format_option()
def show(ids: tuple[str, ...], format_name: str) -> None:
    """Proposals with their evidence and history."""
    with open_database() as database:
        shown = [(database.proposal(each), database.decisions(each)) for each in ids]
    if format_name == "json":
        print_json(
            p.to_record() | {"decisions": [each.to_record() for each in history]} for p, history in shown
        )
    elif format_name == "tsv":
        print_proposals([proposal for proposal, _ in shown], format_name)
    else:
        for position, (proposal, history) in enumerate(shown):
            print(end="\n\n" if position else "")
            print_explanation(proposal, history)


@command.command()
@click.argument("ids", nargs=-1, required=True)
@_decision_options
def accept(ids: tuple[str, ...], by: str | None, note: str | None, format_name: str) -> None:
    """Write proposals to the graph, as relationships flagged with kb_amended."""
    with open_database() as database:
        decisions = database.accept(*ids, by=by, note=note)
        print_decisions(decisions, format_name)
        if not decisions and any(database.proposal(each).status == "obsolete" for each in ids):
            raise KbgraphError("Nothing was accepted.")


@command.command()
@click.argument("ids", nargs=-1, required=True)
@_decision_options
def reject(ids: tuple[str, ...], by: str | None, note: str | None, format_name: str) -> None:
    """Turn proposals down. No later run makes them again."""
    with open_database() as database:
        print_decisions(database.reject(*ids, by=by, note=note), format_name)


@command.command()
@click.argument("ids", nargs=-1)
@_decision_options
def undo(ids: tuple[str, ...], by: str | None, note: str | None, format_name: str) -> None:
    """Take decisions back; without IDS, your latest."""
    with open_database() as database:
        print_decisions(database.undo(*ids, by=by, note=note), format_name)
