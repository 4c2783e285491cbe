"""Runs shards on Celery workers, which need nothing in common with this process but the broker."""

import threading
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress

from redis import RedisError

from kbgraph.local import redis
from kbgraph.shards import Arrays, ShardFunction, name_of
from kbgraph.worker.celery_app import create_app
from kbgraph.worker.job import Job, JobContext
from kbgraph.worker.shared_arrays import SharedArrays

_REMEMBERED = 2


class CeleryExecutor:
    """Maps a function over shards on Celery workers, and yields the results in order.

    Several maps may be open at once, on any threads.
    """

    def __init__(
        self, broker_url: str, *, revive: Callable[[], object] | None = None, timeout: float = 25
    ) -> None:
        """While the broker or all workers are gone, a job calls `revive`, for up to `timeout` seconds."""
        client = redis.connect(broker_url)
        self._context = JobContext(
            uuid.uuid4().hex, broker_url, client, create_app(broker_url), revive, timeout
        )
        self._recent: list[SharedArrays] = []
        self._lock = threading.Lock()

    @property
    def parallelism(self) -> int:
        # Only a hint for cutting shards; `map` deals with a broker that is gone.
        with suppress(RedisError):
            return sum(worker.concurrency for worker in redis.heartbeats(self._context.client)) or 1
        return 1

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        if len(shards):
            yield from Job(self._context, name_of(function), self._remember(shared), shards).results()

    def close(self) -> None:
        """Take the shared arrays out of Redis, unless another run uses them, and disconnect."""
        with self._lock:
            self._forget_all_but(0)
        self._context.app.close()
        self._context.client.close()

    def _remember(self, arrays: Arrays) -> SharedArrays:
        """A run maps many times over one graph, which is hashed and uploaded only the first time."""
        with self._lock:
            shared = next((one for one in self._recent if one.is_made_of(arrays)), None) or SharedArrays(
                arrays
            )
            self._recent = [shared, *(one for one in self._recent if one.key != shared.key)]
            self._forget_all_but(_REMEMBERED)
            return shared

    def _forget_all_but(self, count: int) -> None:
        while len(self._recent) > count:
            with suppress(RedisError):
                self._recent.pop().release(self._context.client, self._context.name)
