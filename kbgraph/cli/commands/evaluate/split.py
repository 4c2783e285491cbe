"""`kbgraph evaluate split`: measures the ranker on a given test split."""

from pathlib import Path
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.evaluation_output import evaluation_options, print_evaluation
from kbgraph.cli.file_arguments import file_option, files_argument
from kbgraph.cli.open_graph import open_graph


@click.command("split")
@files_argument
@file_option("--test", required=True, help="The facts to find again.")
@file_option("--valid", help="More true facts, which only filter the rankings. Nothing is tuned on them.")
@evaluation_options
def command(
    files: tuple[str, ...],
    test: str,
    valid: str | None,
    ranking: str,
    report: Path | None,
    format_name: str,
    **options: Any,
) -> None:
    """Link prediction, with FILES as the training facts: filtered MRR and Hits@k.

    Each test fact is asked for from both ends. Ties count at their mean rank.
    """
    from kbgraph.analysis.evaluate_ranker import on_split
    from kbgraph.analysis.load_files import listed_triples

    asked = listed_triples(test)
    also_true = listed_triples(valid) if valid else []
    with open_graph(files, **shared.given(options, in_memory=bool(files))) as context:
        evaluation = on_split(context, ranking, asked, also_true)
    print_evaluation(evaluation, format_name, report)
