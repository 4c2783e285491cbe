"""`kbgraph link`: finds the sameAs links that a graph lacks."""

import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.proposal_output import print_proposals
from kbgraph.cli.run_output import background_option, queue_job
from kbgraph.errors import InputError

_log = logging.getLogger("kbgraph")


@click.command("link")
@files_argument
@flags_of("link", defaults=["method"])
@click.option("--all", "with_doubtful", is_flag=True, help="Also print the doubtful links.")
@click.option("--suspects", is_flag=True, help="Print the existing links that look wrong, and no new ones.")
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Print only the best N.")
@shared.scope_options
@shared.threads_option
@background_option
@shared.format_option()
def command(
    files: tuple[str, ...],
    format_name: str,
    with_doubtful: bool,
    suspects: bool,
    background: bool,
    top: int | None,
    **options: Any,
) -> None:
    """Find the owl:sameAs links that a graph lacks.

    It learns from the links that the graph has, and needs none. It prints those that it believes, at most
    one partner for each entity and source. With FILES it works in memory and stores nothing. Without, it
    also learns from review decisions, and queues new, doubtful and suspect links for review.

    \b
    Examples:
      kbgraph link
      kbgraph link shop.ttl catalogue.ttl known.nt --format json
      kbgraph link all.ttl --source old=http://example.org/v1/ --source new=http://example.org/v2/
      kbgraph link customers.ttl --duplicates
    """
    if suspects and options["method"] == "distance":
        raise InputError("--suspects needs the learned method: the distance method trusts every link.")
    chosen = shared.given(options, in_memory=bool(files))
    if background:
        flags = {"--all": with_doubtful, "--suspects": suspects, "--top": top}
        queue_job("link", chosen, format_name, has_files=bool(files), foreground_flags=flags)
        return
    if files:
        links = kbgraph.link(list(files), **chosen)
    else:
        with open_database() as database:
            links = database.link(**chosen)
    printed = links.suspect if suspects else links.believed + links.doubtful * with_doubtful
    print_proposals(printed[:top], format_name)

    hint = "" if with_doubtful or not links.doubtful else " (--all)"
    _log.info("New links: %s. Doubtful%s: %s.", f"{len(links.believed):,}", hint, f"{len(links.doubtful):,}")
    if links.suspect and not suspects:
        _log.info("Existing links that look wrong (--suspects): %s.", f"{len(links.suspect):,}")
    if links.proposals and not files:
        _log.info("The queue is ready: `kbgraph review list --kind sameAs`.")
