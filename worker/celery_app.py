"""Creates the Celery app, with the same settings for the process that sends a job and for the workers."""

from typing import Any

from celery import Celery
from celery.loaders.app import AppLoader

# A queue of our own, so that the broker can be shared with other Celery apps.
QUEUE = "kbgraph"
# The name stands for the task's arguments and for the formats in Redis: change it with any of them.
SHARD_TASK = "kbgraph.shard.v1"


class _Loader(AppLoader):  # type: ignore[misc]
    """Reads no configuration, where Celery's own would import CELERY_CONFIG_MODULE."""

    def read_configuration(self, env: str = "") -> None:
        return None


class _App(Celery):  # type: ignore[misc]
    """Ignores the CELERY_* variables, which Celery puts above an app's settings.

    They may be meant for another app in the same process, so they cannot be removed.
    """

    backend_cls = "disabled"

    # As attributes of `conf`, these two settings would give way to the variables. As items they do not.
    def connection_for_read(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_read(url or self.conf["broker_read_url"], **options)

    def connection_for_write(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_write(url or self.conf["broker_write_url"], **options)


def create_app(broker_url: str) -> Celery:
    if broker_url.startswith("rediss://") and "ssl_cert_reqs=" not in broker_url:
        # Celery would not check the server's certificate.
        broker_url += ("&" if "?" in broker_url else "?") + "ssl_cert_reqs=required"
    app = _App("kbgraph", loader=_Loader, set_as_current=False, fixups=[])
    app.conf.update(
        broker_read_url=broker_url,
        broker_write_url=broker_url,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # The coordinator resubmits what is lost. Celery's own redelivery would come an hour late, and
        # would repeat a shard that takes longer than that.
        broker_transport_options={"ack_emulation": False, "socket_connect_timeout": 5, "socket_timeout": 20},
        task_publish_retry=False,
        task_default_queue=QUEUE,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_lost_wait=0.2,
        worker_proc_alive_timeout=30,
    )
    return app
