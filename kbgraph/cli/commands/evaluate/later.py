"""`kbgraph evaluate later`: measures the proposals against a later version of the graph."""

from pathlib import Path
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.evaluation_output import evaluation_options, print_evaluation, top_option
from kbgraph.cli.file_arguments import file_option, files_argument
from kbgraph.cli.open_graph import open_graph
from kbgraph.proposals.selection import ProposeOptions


@click.command("later")
@files_argument
@file_option("--against", required=True, help="The later version of the graph.")
@top_option
@evaluation_options
def command(
    files: tuple[str, ...],
    against: str,
    top: int,
    ranking: str,
    report: Path | None,
    format_name: str,
    **options: Any,
) -> None:
    """See how many proposals a later version of the graph has gained."""
    from kbgraph.analysis.evaluate_ranker import on_later_version
    from kbgraph.analysis.load_files import load_whole

    later = load_whole(against)
    with open_graph(files, **shared.given(options, in_memory=bool(files))) as context:
        evaluation = on_later_version(context, ProposeOptions(top, ranking=ranking), later)
    print_evaluation(evaluation, format_name, report)
