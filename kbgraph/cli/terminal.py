"""Messages and progress bars on stderr."""

import logging
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from kbgraph import progress

if TYPE_CHECKING:
    from rich.progress import Progress

CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SECONDS_BEFORE_BAR = 0.7


def one_line(text: str) -> str:
    """`text` with control characters spelled out, so that data cannot steer a terminal or fake a line."""
    return CONTROL_CHARACTERS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def printable(text: str) -> str:
    """As `one_line`, for a message of several lines. They are indented, so that none passes for a new one."""
    return "\n  ".join(map(one_line, text.split("\n")))


def print_error(message: str) -> None:
    print(f"Error: {printable(message)}", file=sys.stderr)


@contextmanager
def reporting(*, debug: bool) -> Iterator[None]:
    logger = logging.getLogger("kbgraph")
    handler = _Messages()
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG if debug else logging.INFO)
    logger.propagate = False
    # The driver logs each broken connection, and kbgraph says once what counts.
    driver = logging.getLogger("neo4j")
    driver_level = driver.level
    driver.setLevel(logging.WARNING if debug else logging.CRITICAL)
    try:
        with ExitStack() as stack:
            if sys.stderr.isatty():
                stack.enter_context(progress.listen(_Bars().follow))
            yield
    finally:
        logger.removeHandler(handler)
        driver.setLevel(driver_level)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        # sys.stderr is looked up each time, since a live bar replaces it.
        print(prefix + one_line(record.getMessage()), file=sys.stderr, flush=True)


class _Bars:
    """Draws a bar for each task, once it has lasted long enough to need one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._display: Progress | None = None

    @contextmanager
    def follow(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        done = 0.0
        finished = False
        bar = None

        def show() -> None:
            nonlocal bar
            with self._lock:
                if not finished:
                    self._display = self._display or _start_display()
                    bar = self._display.add_task(one_line(title), total=total, completed=int(done))

        def advance(amount: float) -> None:
            nonlocal done
            done += amount
            if bar is not None and self._display:
                self._display.update(bar, completed=done)

        timer = threading.Timer(_SECONDS_BEFORE_BAR, show)
        timer.daemon = True
        timer.start()
        try:
            yield advance
        finally:
            timer.cancel()
            with self._lock:
                finished = True
                if bar is not None and self._display:
                    self._display.remove_task(bar)
                    if not self._display.tasks:
                        self._display.stop()
                        self._display = None


def _start_display() -> "Progress":
    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
