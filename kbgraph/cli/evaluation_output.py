"""What the evaluations of the ranker share: some options, and their output."""

import logging
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.option_flags import F, combined
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.proposals.selection import RANKINGS

if TYPE_CHECKING:
    from kbgraph.ranking.quality_metrics import Evaluation


def _in_a_folder(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    """Checked at once, rather than after minutes of work."""
    if path and not path.resolve().parent.is_dir():
        raise click.BadParameter(f"There is no folder {str(path.parent)!r}.")
    return path


top_option = click.option(
    "--top", type=click.IntRange(min=1), default=10_000, show_default=True, help="How many to propose."
)

_options: tuple[Any, ...] = (
    click.option("--ranking", type=click.Choice(RANKINGS), default="learned", show_default=True),
    click.option(
        "--report",
        type=click.Path(dir_okay=False, writable=True, path_type=Path),
        callback=_in_a_folder,
        help="Also write an HTML report with plots to this file.",
    ),
    shared.graph_options,
    shared.threads_option,
    shared.format_option(),
)


def evaluation_options(command: F) -> F:
    decorate: Callable[[F], F] = combined(*_options)
    return decorate(command)


def print_evaluation(evaluation: "Evaluation", format_name: str, report: Path | None) -> None:
    from kbgraph.cli.evaluation_html import html_report, measure_name

    if format_name == "json":
        print_json(
            [
                {
                    **evaluation.measures,
                    **{key: value for key, value in asdict(evaluation).items() if key != "measures"},
                }
            ]
        )
    elif format_name == "tsv":
        print_tsv(("measure", "value"), evaluation.measures.items())
    else:
        print_table(
            ("measure", "value"), ((measure_name(key), value) for key, value in evaluation.measures.items())
        )
    if report:
        report.write_text(html_report(evaluation), encoding="utf-8")
        logging.getLogger("kbgraph").info("Wrote the report to %s.", report)
