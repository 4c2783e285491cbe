"""Repeats a call, such as a heartbeat, on a background thread."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_log = logging.getLogger("kbgraph")


@contextmanager
def repeat_in_background(seconds: float, tick: Callable[[], object], *, timeout: float = 2) -> Iterator[None]:
    """Calls `tick` after every pause of `seconds`, whether or not the last call failed.

    At the end it waits up to `timeout` seconds for a call that is under way: the caller may be about to
    close a connection that the call is using.
    """
    stopped = threading.Event()

    def repeat() -> None:
        while not stopped.wait(seconds):
            try:
                tick()
            except Exception as error:
                _log.debug("%s failed: %s", getattr(tick, "__name__", "A tick"), error)

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join(timeout)
