"""`kbgraph propose`: finds the facts that a graph most likely lacks."""

import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_at, file_option, files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.proposal_output import print_answers, print_proposals
from kbgraph.cli.run_output import background_option, queue_job
from kbgraph.errors import InputError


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
    review queue. --format json includes each proposal's evidence.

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
        print_proposals(kbgraph.propose(list(files), **chosen), format_name)
    else:
        with open_database() as database:
            if queries:
                print_answers(database.answer(queries, **chosen), format_name)
            elif proposals := database.propose(**chosen):
                print_proposals(proposals, format_name)
                logging.getLogger("kbgraph").info("The queue is ready: `kbgraph review list`.")
