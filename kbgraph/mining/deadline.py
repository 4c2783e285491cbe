"""Stops mining when its time limit is reached."""

from collections.abc import Generator, Sequence
from contextlib import closing
from time import monotonic

from kbgraph.shards import Arrays, Executor, ShardFunction


class TimeUpError(Exception):
    """The time limit has passed. A method catches this, and returns the rules that it has finished."""

    pass


class Deadline:
    """An executor that raises TimeUpError in place of the first shard that would start too late."""

    def __init__(self, executor: Executor, seconds: float) -> None:
        self._executor = executor
        self._end = monotonic() + seconds

    @property
    def parallelism(self) -> int:
        return self._executor.parallelism

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        with closing(self._executor.map(function, shared, shards)) as results:
            for _ in shards:
                if monotonic() > self._end:
                    raise TimeUpError
                yield next(results)
