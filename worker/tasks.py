"""The one task: run a registered shard function, and report to the coordinator."""

import logging
from contextlib import suppress
from functools import lru_cache

from redis import RedisError

from kbgraph.errors import InputError, KbgraphError
from kbgraph.local.redis import Client
from kbgraph.shards import function_named
from kbgraph.worker import shared_arrays
from kbgraph.worker.shard_store import Outcome, ShardReport, ShardStore, pack

_log = logging.getLogger(__name__)

# Two, so that two runs that take turns do not evict each other's graph.
_cached_arrays = lru_cache(maxsize=2)(shared_arrays.download)


def run_shard(client: Client, *, job: str, index: int, attempt: int, function: str, shared_key: str) -> None:
    store = ShardStore(client, job)
    # If the broker is gone, the coordinator will miss the report and send the shard again.
    with suppress(RedisError):
        shard = store.shard(index)
        if shard is None:
            return
        outcome: Outcome
        try:
            outcome = "done"
            content = pack(function_named(function)(_cached_arrays(client, shared_key), shard))
        except shared_arrays.MissingArrays:
            outcome = "missing_arrays"
            content = b""
        except KbgraphError as error:
            outcome = "bad_input" if isinstance(error, InputError) else "refused"
            content = _text(str(error))
        except Exception as error:
            _log.exception("Shard %d of %s failed.", index, function)
            outcome = "failed"
            content = _text(f"{type(error).__name__}: {error}")
        store.send(ShardReport(index, attempt, outcome, content))


def report_crash(client: Client, error: BaseException, *, job: str, index: int, attempt: int) -> None:
    """Called in the worker's main process, when the child that ran the shard has died."""
    message = f"its process died, which can mean that memory ran out. {error}"
    with suppress(RedisError):
        ShardStore(client, job).send(ShardReport(index, attempt, "failed", _text(message)))


def _text(message: str) -> bytes:
    return message.encode(errors="backslashreplace")
