"""`kbgraph review`: lists, explains and decides proposals."""

import logging
import sys
from collections.abc import Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.cluster_output import cluster_lines
from kbgraph.cli.open_graph import open_database, open_session
from kbgraph.cli.option_flags import combined, flags_of
from kbgraph.cli.output import print_json
from kbgraph.cli.proposal_output import (
    print_decisions,
    print_explanation,
    print_preview,
    print_proposals,
    print_shortlist,
    report_long_shots,
)
from kbgraph.cli.terminal import one_line
from kbgraph.errors import KbgraphError
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Status
from kbgraph.proposals.selection import LISTED, without_long_shots

if TYPE_CHECKING:
    from kbgraph.api.session import Session

_MAX_CHECKED = 1000  # accepted proposals, for properties that they lack

_decision_options = combined(
    click.option("--by", metavar="NAME", help="Who decides.  [default: your login name]"),
    click.option("--note", help="A remark to keep with the decision."),
    shared.format_option(),
)

_selection_options = combined(flags_of("review"))

_verdict_options = combined(
    click.argument("ids", nargs=-1),
    _selection_options,
    click.option("--yes", is_flag=True, help="Decide all that the filters select, without asking."),
    _decision_options,
)


@click.group("review", invoke_without_command=True)
@_selection_options
@click.option("--by", metavar="NAME", help="Who decides.  [default: your login name]")
@click.pass_context
def command(context: click.Context, /, by: str | None, **filters: Any) -> None:
    """Work through the proposals.

    Alone, it shows them one by one with their evidence, and takes a key for each: a accepts, r rejects,
    s skips, u undoes, n adds a note and q quits. v gives a gap's value, p a relationship's properties,
    and c decides all of one cause. In a cluster of duplicates, o takes members out
    and k chooses the survivor.

    An id may be cut short, as long as only one proposal fits.

    \b
    Examples:
      kbgraph review --kind sameAs
      kbgraph review list --top 10
      kbgraph review show p3f2a9
      kbgraph review accept p3f2a9 p77c01 --note "checked in the archive"
      kbgraph review accept --relation livesIn --min-score 0.95
      kbgraph review accept p9b0e4 --value 1962
      kbgraph review accept p5d210 --property roles=Neo
      kbgraph review accept --constraint d80b3c --survivor Person:Ada --without Person:Ida
      kbgraph review reject --constraint c41d7a
      kbgraph review undo
    """
    selection: Any = shared.given(filters, in_memory=False)
    if context.invoked_subcommand is None:
        from kbgraph.cli.terminal_review import TerminalReview

        with open_session() as session:
            TerminalReview(session, selection, by).run()
    elif selection or by:
        raise click.UsageError(f"Put the options after `{context.invoked_subcommand}`.")


@command.command("list")
@flags_of("proposals", defaults=["status"])
@shared.format_option()
def list_proposals(top: int | None, status: Status, format_name: str, **filters: Any) -> None:
    """The proposals that are worth a decision, best first. The table has a few of each cause.

    --top, --min-score, --max-score and --constraint list every one, and long shots too.
    """
    selection: Any = shared.given(filters, in_memory=False)
    is_default = top is None and status == "pending" and without_long_shots(selection) != selection
    with open_session() as session:
        shortlist = session.queue.shortlist(LISTED, selection) if is_default else None
        if shortlist and format_name == "table":
            proposals = shortlist.proposals
            print_shortlist(shortlist, is_stored=True)
        else:
            proposals = open_database(session).proposals(top=top or LISTED, status=status, **selection)
            print_proposals(proposals, format_name, marked=True)
    if shortlist and shortlist.long_shot_scores:
        report_long_shots(shortlist)
    elif not proposals:
        hint = " `kbgraph run` makes new ones." if status == "pending" else ""
        logging.getLogger("kbgraph").info("No such proposal is %s.%s", status, hint)


@command.command()
@click.argument("ids", nargs=-1, required=True)
@shared.format_option()
def show(ids: tuple[str, ...], format_name: str) -> None:
    """Proposals with their evidence and history. A cluster of duplicates is shown whole."""
    from kbgraph.review.decide import cluster_around
    from kbgraph.review.missing_properties import in_words

    with open_session() as session:
        database = open_database(session)
        links = [database.cluster(each).links[0].id if each.startswith("d") else each for each in ids]
        shown = [(database.proposal(each), database.decisions(each)) for each in links]
        clusters = {p.id: cluster for p, _ in shown if (cluster := cluster_around(session.connection, p))}
        missing = {p.id: session.missing_properties.of(p) for p, _ in shown if p.status == "pending"}
    if format_name == "json":
        print_json(
            p.to_record()
            | {"decisions": [each.to_record() for each in history]}
            | ({"cluster": clusters[p.id].to_record()} if p.id in clusters else {})
            | (
                {"sibling_properties": [each.to_record() for each in missing[p.id]]}
                if missing.get(p.id)
                else {}
            )
            for p, history in shown
        )
    elif format_name == "tsv":
        print_proposals([proposal for proposal, _ in shown], format_name)
    else:
        for position, (typed, (proposal, history)) in enumerate(zip(ids, shown, strict=True)):
            print(end="\n\n" if position else "")
            cluster = clusters.get(proposal.id)
            if not typed.startswith("d"):
                print_explanation(proposal, history)
                print(end="\n" if cluster else "")
            if cluster:
                print(*map(one_line, cluster_lines(cluster)), sep="\n")
                choices = "[--survivor NAME] [--without NAME]"
                print(f"\nAll at once: kbgraph review accept --constraint {cluster.id} {choices}")
            if properties := missing.get(proposal.id):
                note = one_line(in_words(proposal, properties))
                print(f"\n{note} Accept with --property KEY=VALUE to give that.")


@command.command()
@_verdict_options
@click.option("--value", help="For a gap: the property's value, or the name of the node at the other end.")
@click.option(
    "--property",
    "properties",
    multiple=True,
    metavar="KEY=VALUE",
    callback=lambda context, parameter, pairs: _properties(pairs),
    help="For the new relationship, typed as on its siblings. A list has commas, or is JSON.",
)
@click.option("--survivor", metavar="NAME", help="For a cluster of duplicates: the member to keep.")
@click.option("--without", multiple=True, metavar="NAME", help="For a cluster: a member to take out.")
def accept(**options: Any) -> None:
    """Add what is missing, and flag what is wrong. Nothing is deleted or overwritten.

    Give their IDS, or filters to decide many at once after a preview.
    """
    _decide("accept", **options)


@command.command()
@_verdict_options
def reject(**options: Any) -> None:
    """Turn proposals down. No later run makes them again.

    Give their IDS, or filters to decide many at once after a preview. With --constraint as the only
    filter, the constraint itself is rejected, and gives no findings any more.
    """
    _decide("reject", **options)


@command.command()
@click.argument("ids", nargs=-1)
@_decision_options
def undo(ids: tuple[str, ...], by: str | None, note: str | None, format_name: str) -> None:
    """Take decisions back; without IDS, your latest."""
    with open_database() as database:
        print_decisions(database.undo(*ids, by=by, note=note), format_name)


def _properties(pairs: Sequence[str]) -> dict[str, str]:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise click.BadParameter(f"{wrong[0]!r} is not KEY=VALUE.")
    return {key: value for key, _, value in (pair.partition("=") for pair in pairs)}


def _report_missing_properties(
    session: "Session", decisions: Sequence[Decision], given: Collection[str]
) -> None:
    for note in session.missing_properties.notes([each.proposal for each in decisions[:_MAX_CHECKED]], given):
        logging.getLogger("kbgraph").info("%s To give that, undo and accept with --property KEY=VALUE.", note)


def _decide(
    action: str,
    ids: Sequence[str],
    yes: bool,
    by: str | None,
    note: str | None,
    format_name: str,
    value: str | None = None,
    properties: dict[str, str] | None = None,
    survivor: str | None = None,
    without: Sequence[str] = (),
    **filters: Any,
) -> None:
    selection = shared.given(filters, in_memory=False)
    log = logging.getLogger("kbgraph")
    if bool(ids) == bool(selection):
        raise click.UsageError("Give either the proposals' ids, or filters such as --rule or --min-score.")
    is_choice = survivor is not None or bool(without)
    if is_choice and selection.keys() != {"constraint"}:
        raise click.UsageError(
            "--survivor and --without need --constraint, the cluster's id, and no other filter."
        )
    from kbgraph.review.decide import has_obsolete

    with open_session() as session:
        database = open_database(session)
        if selection:
            preview = database.preview(**selection)
            ids = preview.ids
            if not ids:
                log.info("No pending proposal fits.")
                return
            if not yes:
                if is_choice and format_name == "table":
                    cluster = database.cluster(selection["constraint"])
                    print(
                        *map(one_line, cluster_lines(cluster, *cluster.choose(survivor, without))), sep="\n"
                    )
                else:
                    print_preview(preview, action, format_name)
                if not (sys.stdin.isatty() and click.confirm(f"{action.title()} them?", err=True)):
                    log.info("Nothing was decided. Add --yes to %s them.", action)
                    return
        decide = (
            partial(database.accept, value=value, properties=properties, survivor=survivor, without=without)
            if action == "accept"
            else database.reject
        )
        if selection.keys() == {"constraint"}:
            decisions = decide(by=by, note=note, constraint=selection["constraint"])
        else:
            decisions = decide(*ids, by=by, note=note, bulk=bool(selection))
        if selection and format_name == "table":
            others = sum(each.action != action for each in decisions)
            done = f"{action.title()}ed {len(decisions) - others:,} proposals"
            done += f" and rejected {others:,}" if others else ""
            print(f"{done}. `kbgraph review undo` takes them all back.")
        else:
            print_decisions(decisions, format_name)
        if action == "accept":
            _report_missing_properties(session, decisions, properties or ())
        if not decisions and has_obsolete(session.connection, ids):
            raise KbgraphError("Nothing was decided.")
