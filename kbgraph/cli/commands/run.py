"""`kbgraph run`: the main job, from files to a filled review queue."""

import logging
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_database, open_session
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.output import print_json
from kbgraph.cli.proposal_output import print_proposals
from kbgraph.cli.report_output import print_report_lines
from kbgraph.cli.rule_output import print_rules, surest_first
from kbgraph.cli.run_output import background_option, print_queued
from kbgraph.proposals.shortlist import Shortlist
from kbgraph.reporting.wording import counted

if TYPE_CHECKING:
    from kbgraph.api.database import Database, RunSummary
    from kbgraph.api.session import Session
    from kbgraph.local.stack import Status
    from kbgraph.proposals.proposal import Proposal
    from kbgraph.reporting.graph_report import Report
    from kbgraph.runs.background import Run

_SHOWN = 5


@click.command("run")
@files_argument
@flags_of("run")
@shared.scope_options
@background_option
@click.option("--format", "format_name", type=click.Choice(["table", "json"]), default="table")
def command(files: tuple[str, ...], format_name: str, background: bool, **options: Any) -> None:
    """The main job: import FILES, mine rules, and queue missing facts, errors, gaps and duplicates.

    It starts the embedded Neo4j, broker and worker unless NEO4J_URI and CELERY_BROKER_URL name your
    own. They stay up until `kbgraph down`. Without FILES it works on what the database already holds.

    \b
    Examples:
      kbgraph run facts.ttl
      kbgraph run wikidata.tsv.gz --type-predicate P31
      kbgraph run small.tsv --min-head-size 10
      kbgraph run facts.ttl --background     returns once the import is done
    """
    chosen = shared.given(options, in_memory=False)
    with open_session() as session:
        database = open_database(session)
        if background:
            print_queued(_queue(database, files, chosen), format_name)
            session.stack.up()
            return
        summary = database.run(list(files) or None, **chosen)
        # With nothing stored, there is nothing to sync or to review.
        is_stored = session.can_write()
        report = _report_on(summary, session, is_stored=is_stored)
    session.stack.up(essential_only=not is_stored)
    status = session.stack.status()
    if format_name == "json":
        print_json([_record(summary, status)])
    else:
        _print_summary(summary, report, status, is_stored=is_stored)


def _queue(database: "Database", files: tuple[str, ...], options: dict[str, Any]) -> "Run":
    """The import happens here, since the service may be on a machine that lacks the files."""
    from kbgraph.runs.background import checked_request

    checked_request("run", options)
    if files:
        added = database.import_triples(list(files), type_predicates=options.get("type_predicates", ()))
        text = added.text if added.nodes_read else f"Imported {added.statements_added:,} new triples"
        logging.getLogger("kbgraph").info("%s.", text)
    return database.submit("run", **options)


def _record(summary: "RunSummary", status: "Status") -> dict[str, Any]:
    return {
        "triples_added": summary.imported.statements_added if summary.imported else 0,
        "facts": summary.facts,
        "rules": len(summary.rules),
        "proposals": len(summary.proposals),
        "links": len(summary.links),
        "duplicates": len(summary.duplicates),
        "synonyms": len(summary.synonyms),
        "seconds": {stage: round(seconds, 2) for stage, seconds in summary.seconds.items()},
        "browser_url": status.browser_url,
        "review_url": status.review_url,
    }


def _report_on(summary: "RunSummary", session: "Session", *, is_stored: bool) -> "Report":
    """Of what is pending, as on the review page; or, if nothing could be stored, of what the run found."""
    from kbgraph.reporting.graph_report import Report
    from kbgraph.review.queue_overview import pending_report

    if is_stored:
        return pending_report(session.connection, session.queue)
    return Report.of(_found(summary), summary.constraints)


def _found(summary: "RunSummary") -> list["Proposal"]:
    return [*summary.findings, *summary.proposals, *summary.links, *summary.duplicates, *summary.synonyms]


def _print_best(proposals: list["Proposal"], name: str) -> None:
    shortlist = Shortlist.of(proposals, _SHOWN)
    long_shots = len(shortlist.long_shot_scores)
    heading = f"\n{counted(len(proposals) - long_shots, name)}"
    print(f"{heading} worth a decision, and {counted(long_shots, 'long shot')}" if long_shots else heading)
    print_proposals(shortlist.proposals, "table")


def _print_summary(summary: "RunSummary", report: "Report", status: "Status", *, is_stored: bool) -> None:
    from kbgraph.reporting.report_text import short_lines

    if imported := summary.imported:
        triples = f"Imported {imported.statements_read:,} triples, {imported.statements_added:,} of them new"
        print(f"{imported.text if imported.nodes_read else triples}.")
    print(f"\n{counted(len(summary.rules), 'rule')} from {counted(summary.facts, 'fact')}")
    print_rules(surest_first(summary.rules)[:_SHOWN], "table")
    _print_best(summary.proposals, "missing fact")
    if summary.links:
        _print_best(summary.links, "sameAs link")
    for found_twice, name in ((summary.duplicates, "duplicate"), (summary.synonyms, "synonym")):
        if found_twice:
            _print_best(found_twice, name)
    print("\nSeconds:", ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in summary.seconds.items()))
    print_report_lines(short_lines(report))
    print("\nDetails:  kbgraph report")
    found = Shortlist.of(_found(summary), 1)
    if found.long_shot_scores and not (found.proposals or report.causes):
        print(f"Review:   {found.why_empty}")
    elif is_stored and found.proposals:
        print(
            "Review:   " + (f"{status.review_url}  or  " if status.review_url else "") + "kbgraph review list"
        )
    if status.browser_url:
        login = f"user {status.neo4j_user}, password in {status.neo4j_password_file}"
        print(f"Browser:  {status.browser_url}  ({login})")
