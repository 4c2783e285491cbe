"""Reports the progress of long work to whoever listens, such as a progress bar or a run's record.

Messages for the user go to the `kbgraph` logger instead.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("progress_listeners", default=())


@contextmanager
def listen(listener: Listener) -> Iterator[None]:
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def task(title: str, total: float | None = None) -> Iterator[Advance]:
    """Announce work of `total` units (None if unknown); call the result with each amount done."""
    with ExitStack() as stack:
        followers = [stack.enter_context(listener(title, total)) for listener in _listeners.get()]

        def advance(amount: float) -> None:
            for follow in followers:
                follow(amount)

        yield advance
