"""Logs of the commands that keep running: with times, as text or as one JSON object a line."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import click

from kbgraph.cli.terminal import one_line, printable
from kbgraph.errors import InputError, KbgraphError

# What a message may carry in `extra`.
_FIELDS = ("run", "attempt", "outcome", "seconds", "proposal", "service", "url")

log_format_option = click.option(
    "--log-format",
    type=click.Choice(["text", "json"]),
    default="text",
    envvar="KBGRAPH_LOG_FORMAT",
    show_envvar=True,
    help="json is one object a line, on stderr.",
)


@contextmanager
def service_logs(log_format: str) -> Iterator[None]:
    """Covers the warnings of libraries too, and in JSON the error that ends the command."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Json() if log_format == "json" else _Text())
    own = logging.getLogger("kbgraph")
    for logger in (own, logging.getLogger(), logging.getLogger("multiprocessing")):
        logger.handlers = [handler]
        logger.propagate = False
    logging.captureWarnings(True)
    try:
        yield
    except KbgraphError as error:
        if log_format != "json":
            raise
        own.error("%s", error)
        raise click.exceptions.Exit(2 if isinstance(error, InputError) else 1) from error


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        trace = f"\n{self.formatException(record.exc_info)}" if record.exc_info else ""
        return f"{_time(record)} {record.levelname} {one_line(record.getMessage())}{printable(trace)}"


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": _time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: vars(record)[name] for name in _FIELDS if name in vars(record)},
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)
