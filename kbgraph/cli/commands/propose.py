"""`kbgraph propose`: finds the facts that a graph most likely lacks."""

import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_at, file_option, files_argument
from kbgraph.cli.open_graph import open_database, open_session
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.proposal_output import print_answers, print_proposals, print_shortlist, report_long_shots
from kbgraph.cli.run_output import background_option, queue_job
from kbgraph.errors import InputError
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.shortlist import Shortlist


@click.command("propose")
@files_argument
@file_option(
    "--queries",
    help="Answer the rows of this file, each a triple with ? as its subject or object.",
)
@click.option("--rules", type=click.Path(exists=True, dir_okay=False), help="With FILES: apply these rules.")
@flags_of("propose")
@shared.scope_options
@shared.threads_option
@background_option
@shared.format_option()
def command(
    files: tuple[str, ...], queries: str | None, format_name: str, background: bool, **options: Any
) -> None:
    """Propose the facts that a graph most likely lacks.

    With FILES it works in memory and stores nothing. Without, it works on the database and refills the
    review queue. --format json includes each proposal's evidence. Without --top, the table shows only what
    is worth a decision.

    \b
    Examples:
      kbgraph propose
      kbgraph propose facts.tsv --top 1000 --format json
      kbgraph propose facts.tsv --queries queries.tsv --top 10
    """
    chosen = shared.given(options, in_memory=bool(files))
    if "rules" in chosen:
        if not files:
            raise InputError("--rules applies only with files. On the database, the stored rules are used.")
        chosen["rules"] = kbgraph.read_rules(file_at(chosen["rules"]))
    if background:
        queue_job(
            "propose", chosen, format_name, has_files=bool(files), foreground_flags={"--queries": queries}
        )
    elif files and queries:
        print_answers(kbgraph.answer(list(files), queries, **chosen), format_name)
    elif files:
        proposals = kbgraph.propose(list(files), **chosen)
        _print(proposals, None if "top" in chosen else Shortlist.of(proposals, len(proposals)), format_name)
    elif queries:
        with open_database() as database:
            print_answers(database.answer(queries, **chosen), format_name)
    else:
        with open_session() as session:
            proposals = open_database(session).propose(**chosen)
            is_stored = session.can_write()
            if "top" in chosen or not proposals:
                shortlist = None
            elif is_stored:
                shortlist = session.queue.shortlist(len(proposals), {"kind": "fact"})
            else:
                shortlist = Shortlist.of(proposals, len(proposals))
        _print(proposals, shortlist, format_name, is_stored=is_stored)
        if proposals and is_stored:
            logging.getLogger("kbgraph").info("The queue is ready: `kbgraph review list`.")


def _print(
    proposals: list[Proposal], shortlist: Shortlist | None, format_name: str, *, is_stored: bool = False
) -> None:
    """Only the table is cut down to the shortlist. Programs get every proposal."""
    if shortlist and format_name == "table":
        print_shortlist(shortlist, is_stored=is_stored)
        report_long_shots(shortlist)
    else:
        print_proposals(proposals, format_name, marked=True)
