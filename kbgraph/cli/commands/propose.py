import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import options as shared
from kbgraph.cli.database import open_database
from kbgraph.cli.files import files_argument
from kbgraph.cli.proposal_output import print_proposals


@click.command("propose")
@files_argument
@click.option("--top", type=click.IntRange(min=1), default=100, show_default=True, help="How many to print.")
@shared.mining_options
@shared.graph_options
@shared.threads_option
@shared.format_option()
def command(files: tuple[str, ...], format_name: str, **options: Any) -> None:
    """Propose the facts that a graph most likely lacks.

    With FILES it works in memory and stores nothing. Without, it applies the stored rules to the
    database and refills the review queue. --format json includes each proposal's evidence.

    \b
    Examples:
      kbgraph propose
      kbgraph propose facts.tsv --top 1000 --format json
    """
    chosen = shared.given(options, in_memory=bool(files))
    if files:
        print_proposals(kbgraph.propose(list(files), **chosen), format_name)
        return
    with open_database() as database:
        proposals = database.propose(**chosen)
    print_proposals(proposals, format_name)
    if proposals:
        logging.getLogger("kbgraph").info("The queue is ready: `kbgraph review list`.")
