"""Sends the large arrays that all shards of a job read only once: Redis keeps them under their hash."""

import hashlib
import math
from collections.abc import Iterator

from kbgraph.local.redis import Client
from kbgraph.shards import Arrays
from kbgraph.worker.array_codec import decode, encode

# Every key expires, so a coordinator that is killed leaves nothing behind for long.
TTL_SECONDS = 900
_CHUNK_BYTES = 4 * 2**20


class MissingArrays(Exception):
    """Redis has lost the arrays, or some of them."""


class SharedArrays:
    """Uploads a job's shared arrays to Redis, where they stay for as long as any holder claims them."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = dict(arrays)
        self._pieces = encode(arrays)
        digest = hashlib.sha256()
        for piece in self._pieces:
            digest.update(piece)
        self._size = sum(map(len, self._pieces))
        self.key = f"kbgraph:shared:{digest.hexdigest()}:{self._size}"
        self._holders = f"{self.key}:holders"

    def is_made_of(self, arrays: Arrays) -> bool:
        return arrays.keys() == self._arrays.keys() and all(arrays[k] is self._arrays[k] for k in arrays)

    def claim(self, client: Client, *holders: str) -> None:
        """Upload the arrays unless they are there, and put off their expiry."""
        # Claiming comes before looking, so that no other holder's release can fall in between.
        pipeline = client.pipeline().sadd(self._holders, *holders).expire(self._holders, TTL_SECONDS)
        *_, stored = pipeline.expire(self.key, TTL_SECONDS).hlen(self.key).execute()
        if stored != _chunk_count(self._size):
            for number, chunk in enumerate(self._chunks()):
                client.pipeline().hset(self.key, number, chunk).expire(self.key, TTL_SECONDS).execute()

    def release(self, client: Client, holder: str) -> None:
        def delete_if_unclaimed(pipeline: Client) -> None:
            if not pipeline.exists(self._holders):
                pipeline.multi()
                pipeline.unlink(self.key)

        client.srem(self._holders, holder)
        client.transaction(delete_if_unclaimed, self._holders)

    def _chunks(self) -> Iterator[bytes]:
        parts: list[memoryview] = []
        room = _CHUNK_BYTES
        for piece in self._pieces:
            while len(piece) >= room:
                yield b"".join([*parts, piece[:room]])
                piece = piece[room:]
                parts = []
                room = _CHUNK_BYTES
            parts.append(piece)
            room -= len(piece)
        if room < _CHUNK_BYTES:
            yield b"".join(parts)


def download(client: Client, key: str) -> Arrays:
    size = int(key.rpartition(":")[2])

    def chunks() -> Iterator[bytes]:
        for number in range(_chunk_count(size)):
            chunk = client.hget(key, number)
            if chunk is None:
                raise MissingArrays
            yield chunk

    return decode(chunks(), size)


def _chunk_count(size: int) -> int:
    return math.ceil(size / _CHUNK_BYTES)
