"""Carries a job's shards to the workers and their reports back, through two Redis keys for each job."""

import json
from dataclasses import dataclass
from typing import Literal

from kbgraph.errors import KbgraphError
from kbgraph.local.redis import Client
from kbgraph.shards import Arrays
from kbgraph.worker.array_codec import decode, encode
from kbgraph.worker.shared_arrays import TTL_SECONDS

# Redis drops the connection of a client that sends a value of over 512 MB.
_MAX_VALUE_BYTES = 500 * 2**20

Outcome = Literal["done", "failed", "bad_input", "refused", "missing_arrays"]


@dataclass(frozen=True)
class ShardReport:
    """A worker's answer for one attempt at one shard."""

    index: int
    attempt: int
    outcome: Outcome
    """`failed` may be bad luck. `bad_input` and `refused` are kbgraph's own errors, which would repeat."""
    content: bytes = b""
    """Packed arrays if done, otherwise a message."""


def pack(arrays: Arrays) -> bytes:
    pieces = encode(arrays)
    if (size := sum(map(len, pieces))) > _MAX_VALUE_BYTES:
        raise KbgraphError(f"A shard or its result takes {size >> 20} MB, more than the broker can carry.")
    return b"".join(pieces)


def unpack(data: bytes) -> Arrays:
    return decode([data], len(data))


class ShardStore:
    """Holds one job's shards and reports in Redis, for both the coordinator and the workers.

    A shard is here only while its result is wanted, so removing it cancels its queued tasks.
    """

    def __init__(self, client: Client, job: str) -> None:
        self._client = client
        self._shards = f"kbgraph:job:{job}:shards"
        self._reports = f"kbgraph:job:{job}:reports"

    def put(self, index: int, shard: Arrays) -> None:
        pipeline = self._client.pipeline().hset(self._shards, index, pack(shard))
        pipeline.expire(self._shards, TTL_SECONDS).execute()

    def remove(self, index: int) -> None:
        self._client.hdel(self._shards, index)

    def renew(self) -> set[int]:
        """Put off the expiry of the shards, and tell which are there."""
        _, indexes = self._client.pipeline().expire(self._shards, TTL_SECONDS).hkeys(self._shards).execute()
        return set(map(int, indexes))

    def shard(self, index: int) -> Arrays | None:
        data = self._client.hget(self._shards, index)
        return None if data is None else unpack(data)

    def send(self, report: ShardReport) -> None:
        if self._client.hexists(self._shards, report.index):
            header = json.dumps([report.index, report.attempt, report.outcome]).encode()
            pipeline = self._client.pipeline().rpush(self._reports, b"\n".join([header, report.content]))
            pipeline.expire(self._reports, TTL_SECONDS).execute()

    def waiting(self) -> int:
        return int(self._client.llen(self._reports))

    def receive(self) -> ShardReport | None:
        """The next report as soon as it comes, or None after a second."""
        popped = self._client.blpop(self._reports, timeout=1)
        if popped is None:
            return None
        header, _, content = popped[1].partition(b"\n")
        index, attempt, outcome = json.loads(header)
        return ShardReport(index, attempt, outcome, content)

    def close(self) -> None:
        self._client.unlink(self._shards, self._reports)
