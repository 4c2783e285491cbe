"""`kbgraph worker`: runs a Celery worker that counts for the jobs."""

import click

from kbgraph.cli.logs import log_format_option, service_logs
from kbgraph.errors import KbgraphError


@click.command("worker")
@click.option(
    "--concurrency",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to run.  [default: one per core]",
)
@log_format_option
@click.option(
    "--check", is_flag=True, help="Start none, and exit with 1 unless a worker of this host listens."
)
def command(concurrency: int | None, log_format: str, check: bool) -> None:
    """Run a Celery worker in the foreground, until Ctrl-C.

    It takes work from CELERY_BROKER_URL, or else from the embedded broker. It needs no shared disk.

    \b
    Examples:
      kbgraph worker
      CELERY_BROKER_URL=redis://:password@host:6379/0 kbgraph worker --concurrency 16
    """
    from kbgraph.local.stack import Stack
    from kbgraph.settings import Settings

    stack = Stack(Settings.from_environment())
    if check:
        _check(stack.settings.broker_url or stack.status().broker_url)
        return
    from kbgraph.worker.environment import drop_foreign_variables

    drop_foreign_variables()
    from kbgraph.worker.process import run_worker

    with service_logs(log_format):
        run_worker(stack.broker_url(), concurrency=concurrency)


def _check(broker_url: str | None) -> None:
    import socket

    from kbgraph.local.redis import count_workers

    count = count_workers(broker_url, host=socket.gethostname()) if broker_url else 0
    if not count:
        raise KbgraphError("No worker of this host listens on the broker.")
    print(f"Workers of this host: {count}")
