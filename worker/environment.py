"""Keeps the variables of other Celery apps from a worker. Only for a process that is wholly ours."""

import os

# The second is inherited when a task of another app starts our embedded worker.
_FOREIGN = ("CELERY_", "FORKED_BY_MULTIPROCESSING", "C_BENCH", "C_STRICT_APP", "C_WARN_APP")


def drop_foreign_variables() -> None:
    """Call it before importing Celery, which reads some of them as it loads."""
    for name in list(os.environ):
        if name.startswith(_FOREIGN) and name != "CELERY_BROKER_URL":
            del os.environ[name]
