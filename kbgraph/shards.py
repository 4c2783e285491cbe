"""Lets one algorithm run on threads or on Celery workers, without knowing which.

The algorithm splits its work into *shards*. A shard function takes the arrays that all shards share, such as
the graph, and those of one shard, such as some rules. It returns arrays, such as those rules' counts.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any, Protocol

from numpy.typing import NDArray

from kbgraph.errors import KbgraphError

Arrays = dict[str, NDArray[Any]]
ShardFunction = Callable[[Arrays, Arrays], Arrays]

_registered: dict[str, ShardFunction] = {}


class Executor(Protocol):
    """Runs shards somewhere: on threads here, or on Celery workers."""

    @property
    def parallelism(self) -> int:
        """How many shards run at once."""

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        """Yield `function(shared, shard)` for each shard, in order. Closing the generator drops the rest.

        `shared` is large and never changed: an executor may remember it by identity and send it once.
        """


def shard_function(function: ShardFunction) -> ShardFunction:
    """Allow workers to run `function`. It must be pure, and must not write to its arguments."""
    _registered[name_of(function)] = function
    return function


def name_of(function: ShardFunction) -> str:
    return f"{function.__module__}:{function.__name__}"


def function_named(name: str) -> ShardFunction:
    module = name.partition(":")[0]
    if name not in _registered and module.startswith("kbgraph."):
        import_module(module)
    if name not in _registered:
        raise KbgraphError(f"This worker knows no shard function {name}. Does it run the same version?")
    return _registered[name]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """Runs shards in this process. Kernels release the GIL, so threads use every core."""

    def __init__(self, count: int | None = None) -> None:
        self.parallelism = count or available_cores()

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        pool = ThreadPoolExecutor(self.parallelism)
        try:
            waiting: deque[Future[Arrays]] = deque(pool.submit(function, shared, shard) for shard in shards)
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
