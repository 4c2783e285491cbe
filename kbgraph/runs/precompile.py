"""Compiles the main job's kernels in a process of its own, while Neo4j is fetched, started and filled.

Otherwise the job would wait for them, and every worker process would compile its own.
"""

import hashlib
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from kbgraph import progress
from kbgraph.local.worker_service import Worker
from kbgraph.settings import Settings

_PEOPLE = 1500  # enough to train a ranker on


@contextmanager
def compiling_meanwhile(settings: Settings) -> Iterator[None]:
    """Waits for the kernels at the end. If this fails, they are compiled when they are first used."""
    code = f"{Worker(settings).revision()} {sys.version}".encode(errors="replace")
    done = settings.cache / "kernels" / f"warm-{hashlib.sha256(code).hexdigest()[:16]}"
    if done.exists():
        yield
        return
    logging.getLogger("kbgraph").info("Compiling the counting kernels meanwhile. This happens once.")
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env={**os.environ, "KBGRAPH_CACHE": str(settings.cache)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            yield
            with progress.task("Compiling"):
                process.wait()
        finally:
            process.kill()
    if process.returncode == 0:
        with suppress(OSError):
            done.touch()


def _use_the_kernels() -> None:
    from kbgraph.analysis.load_files import load_snapshot
    from kbgraph.analysis.mine_rules import default_rules
    from kbgraph.analysis.propose_facts import propose
    from kbgraph.mining.context import Context
    from kbgraph.proposals.selection import ProposeOptions
    from kbgraph.shards import Threads

    facts = [(f"person{n}", "marriedTo", f"person{n ^ 1}") for n in range(_PEOPLE)]
    facts += [(f"person{n}", "livesIn", f"town{n // 2 % 50}") for n in range(_PEOPLE) if n % 11]
    context = Context(load_snapshot(facts), Threads(1))
    propose(context, default_rules(context), ProposeOptions(10))


if __name__ == "__main__":
    _use_the_kernels()
