"""Runs a worker: Celery's process pool, plus a heartbeat that tells coordinators which shards are alive."""

import logging
import socket
import sys
import uuid
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker import state
from redis import RedisError

from kbgraph.errors import KbgraphError
from kbgraph.local import redis
from kbgraph.local.urls import without_password
from kbgraph.local.worker_service import Worker
from kbgraph.shards import available_cores
from kbgraph.worker import tasks
from kbgraph.worker.celery_app import SHARD_TASK, create_app

_log = logging.getLogger(__name__)
_SECONDS_BETWEEN_BEATS = 1.0


def run_worker(broker_url: str, *, concurrency: int | None = None, include: Sequence[str] = ()) -> None:
    """Serve until a signal comes. `include` names modules that register shard functions of their own."""
    # Celery would wait in silence for a broker that is misspelled or refuses the password.
    redis.count_workers(broker_url)
    # redis-py opens new connections in each forked child.
    client = redis.connect(broker_url)
    name = f"kbgraph-{uuid.uuid4().hex[:12]}@{socket.gethostname()}"
    concurrency = concurrency or available_cores()

    def shard(**arguments: Any) -> None:
        tasks.run_shard(client, **arguments)

    def on_failure(exception: BaseException, kwargs: dict[str, Any], **_: object) -> None:
        tasks.report_crash(client, exception, **{key: kwargs[key] for key in ("job", "index", "attempt")})

    def on_ready(**_: object) -> None:
        _log.info(
            "%s, with concurrency %d on %s.", Worker.ready_text, concurrency, without_password(broker_url)
        )

    app = create_app(broker_url)
    app.conf.update(include=list(include), worker_redirect_stdouts=False)
    app.task(shard, name=SHARD_TASK, shared=False)
    app.steps["consumer"].add(_heartbeat_step(client, name, concurrency))
    signals.task_failure.connect(on_failure)
    signals.worker_ready.connect(on_ready)
    if logging.getLogger().handlers:
        # Celery leaves the caller's logging alone once anything listens to this.
        signals.setup_logging.connect(lambda **_: None, weak=False)
    _log.setLevel(logging.INFO)
    # The warning about running as root advises an option that only Celery's own command has.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    worker = app.Worker(
        hostname=name,
        concurrency=concurrency,
        # Windows cannot fork. The kernels release the GIL, so threads serve too.
        pool_cls="threads" if sys.platform == "win32" else "prefork",
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    # Celery also counts Ctrl-C as a failure.
    if worker.exitcode and state.should_stop is None and state.should_terminate is None:
        raise KbgraphError("The worker stopped because of the error above.")


def _heartbeat_step(client: redis.Client, name: str, concurrency: int) -> type:
    class Heart(bootsteps.StartStopStep):  # type: ignore[misc]
        """Beats in the main process's event loop, so a shard that holds the GIL cannot silence it."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer_entry: Any = None

        def start(self, consumer: Any) -> None:
            self.beat(consumer)
            self.timer_entry = consumer.timer.call_repeatedly(_SECONDS_BETWEEN_BEATS, self.beat, (consumer,))

        def beat(self, consumer: Any) -> None:
            # By itself, the pool reports a dead child's task only every five seconds.
            consumer.pool.maintain_pool()
            held = [request.id for request in (*state.reserved_requests, *state.active_requests)]
            with suppress(RedisError):
                redis.send_heartbeat(client, name, redis.Heartbeat(concurrency, held))

        def stop(self, consumer: Any) -> None:
            if self.timer_entry is not None:
                self.timer_entry.cancel()
            with suppress(RedisError):
                redis.remove_heartbeat(client, name)

        shutdown = stop

    return Heart
