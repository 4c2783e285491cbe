"""Connect to a broker's Redis, and see which workers listen there."""

import json
import re
from dataclasses import asdict, dataclass
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from kbgraph.errors import InputError, KbgraphError
from kbgraph.local.urls import without_password

_WORKERS = "kbgraph:workers"
_HEARTBEAT_TTL_SECONDS = 7

# redis-py's annotations cover its blocking and its async client at once, so no result has a usable type.
Client = Any


@dataclass(frozen=True)
class Heartbeat:
    """What a worker publishes every so often, to show that it and its tasks are alive."""

    concurrency: int
    tasks: list[str]
    """The ids of the tasks that the worker runs or has reserved."""


def connect(broker_url: str) -> Client:
    """A client for a URL as Celery spells it. It connects on first use, and is safe to share."""
    if not broker_url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise InputError(
            f"CELERY_BROKER_URL is {without_password(broker_url)}, but the broker must be Redis: "
            "give a URL that starts with redis://, rediss:// or redis+socket://."
        )
    url = re.sub(r"^redis\+socket:", "unix:", broker_url).replace("virtual_host=", "db=")
    url = re.sub(r"(?<=ssl_cert_reqs=)CERT_(\w+)", lambda match: match[1].lower(), url)
    try:
        # The one retry replaces a pooled connection that died while idle.
        return redis.Redis.from_url(
            url, socket_connect_timeout=5, socket_timeout=20, retry=Retry(NoBackoff(), 1), protocol=2
        )
    except ValueError as error:
        raise InputError(
            f"CELERY_BROKER_URL is {without_password(broker_url)}, which is not a valid URL. "
            "Check the port, and percent-encode any special characters in the password."
        ) from error


def broker_error(error: Exception, broker_url: str) -> KbgraphError:
    return KbgraphError(
        f"Cannot use the broker at {without_password(broker_url)}: {str(error).rstrip('.')}. "
        "Check CELERY_BROKER_URL or `kbgraph status`."
    )


def send_heartbeat(client: Client, worker: str, heartbeat: Heartbeat) -> None:
    pipeline = client.pipeline()
    pipeline.set(f"{_WORKERS}:{worker}", json.dumps(asdict(heartbeat)), ex=_HEARTBEAT_TTL_SECONDS)
    pipeline.sadd(_WORKERS, worker).expire(_WORKERS, _HEARTBEAT_TTL_SECONDS).execute()


def remove_heartbeat(client: Client, worker: str) -> None:
    client.pipeline().delete(f"{_WORKERS}:{worker}").srem(_WORKERS, worker).execute()


def heartbeats(client: Client, host: str | None = None) -> list[Heartbeat]:
    """The latest of each live worker. Redis expires them, so the machines' clocks need not agree."""
    workers = [name.decode() for name in client.smembers(_WORKERS)]
    workers = [worker for worker in workers if host in (None, worker.partition("@")[2])]
    texts = client.mget([f"{_WORKERS}:{worker}" for worker in workers]) if workers else []
    if silent := [worker for worker, text in zip(workers, texts, strict=True) if text is None]:
        client.srem(_WORKERS, *silent)
    return [Heartbeat(beat["concurrency"], beat["tasks"]) for beat in map(json.loads, filter(None, texts))]


def count_workers(broker_url: str, host: str | None = None) -> int:
    """How many workers listen; a clear error if the broker cannot be used."""
    try:
        with connect(broker_url) as client:
            return len(heartbeats(client, host))
    except redis.RedisError as error:
        raise broker_error(error, broker_url) from error
