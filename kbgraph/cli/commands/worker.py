"""`kbgraph worker`"""

import click


@click.command("worker")
@click.option(
    "--concurrency",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to run.  [default: one per core]",
)
def command(concurrency: int | None) -> None:
    """Run a Celery worker in the foreground, until Ctrl-C.

    It takes work from CELERY_BROKER_URL, or else from the embedded broker. It needs no shared disk.

    \b
    Examples:
      kbgraph worker
      CELERY_BROKER_URL=redis://:password@host:6379/0 kbgraph worker --concurrency 16
    """
    from kbgraph.local.stack import Stack
    from kbgraph.settings import Settings
    from kbgraph.worker.process import run_worker

    run_worker(Stack(Settings.from_environment()).broker_url(), concurrency=concurrency)
