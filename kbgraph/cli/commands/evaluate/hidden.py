"""`kbgraph evaluate hidden`: hides some facts, and measures how many the ranker finds again."""

from pathlib import Path
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.evaluation_output import evaluation_options, print_evaluation, top_option
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_graph
from kbgraph.proposals.selection import ProposeOptions


@click.command("hidden")
@files_argument
@click.option(
    "--share",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.1,
    show_default=True,
    help="Of the facts, to hide.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Chooses other facts to hide.")
@top_option
@evaluation_options
def command(
    files: tuple[str, ...],
    share: float,
    seed: int,
    top: int,
    ranking: str,
    report: Path | None,
    format_name: str,
    **options: Any,
) -> None:
    """Hide some facts, and see how many come back. The database is not changed.

    A proposal counts as right only if it was hidden, so true ones that the graph never had count as wrong.
    """
    from kbgraph.analysis.evaluate_ranker import on_hidden_facts

    with open_graph(files, **shared.given(options, in_memory=bool(files))) as context:
        evaluation = on_hidden_facts(context, ProposeOptions(top, ranking=ranking), share=share, seed=seed)
    print_evaluation(evaluation, format_name, report)
