"""`kbgraph check`: finds wrong relationships, wrong values and gaps, or scores given triples."""

import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_option, files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.proposal_output import print_proposals
from kbgraph.cli.run_output import background_option, queue_job

_NOTHING = {
    "suspect": "No fact looks wrong. `--kind all` also looks for wrong values and gaps.",
    "value": "No value looks wrong.",
    "gap": "No gap was found.",
    "all": "No error or gap was found.",
}


@click.command("check")
@files_argument
@file_option(
    "--candidates",
    help="Score the triples of this file, in order, by the probability that each is true.",
)
@flags_of("check")
@shared.scope_options
@shared.threads_option
@background_option
@shared.format_option()
def command(
    files: tuple[str, ...], candidates: str | None, format_name: str, background: bool, **options: Any
) -> None:
    """Find errors and gaps, or judge given triples.

    A score is the probability that the finding is right. With FILES it works in memory. Without, the
    findings of every kind join the review queue, where accepting one never deletes anything.

    \b
    Examples:
      kbgraph check
      kbgraph check facts.tsv --top 20
      kbgraph check --kind value
      kbgraph check facts.tsv --candidates extracted.tsv --format json
    """
    chosen = shared.given(options, in_memory=bool(files))
    if background:
        flags = {"--candidates": candidates}
        queue_job("check", chosen, format_name, has_files=bool(files), foreground_flags=flags)
        return
    if files:
        found = kbgraph.check(list(files), candidates, **chosen)
    else:
        with open_database() as database:
            found = database.check(candidates, **chosen)
    print_proposals(found, format_name)
    if not found:
        logging.getLogger("kbgraph").info(_NOTHING[chosen.get("kind", "suspect")])
