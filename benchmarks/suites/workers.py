"""Two workers against one.

Horn rules of up to four atoms on CoDEx-M, with `--min-pca 0.3`, counted through Celery and the embedded
broker by workers of one process each. A short job first loads the kernels in every worker. The time is that
of the whole mining step, including the upload of the graph and the coordinator's own work, which shares the
two cores.
"""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from dataclasses import replace

import click

from benchmarks.harness import Setup, table
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.mine_rules import Miner
from kbgraph.local.redis import count_workers
from kbgraph.local.stack import Stack
from kbgraph.mining.context import Context
from kbgraph.mining.methods import MiningOptions
from kbgraph.settings import Settings
from kbgraph.worker.executor import CeleryExecutor

_GRAPH = "codex-m/train.tsv.gz"
_JOB: MiningOptions = {"max_atoms": 4, "min_pca": 0.3}


def run(setup: Setup) -> str:
    stack = Stack(replace(Settings.from_environment(setup.scratch / "home"), broker_url=None))
    snapshot = load_snapshot(setup.graph(_GRAPH))
    seconds = []
    found = []
    with ExitStack() as cleanup:
        cleanup.callback(stack.down)
        url = stack.broker_url()
        for count in (1, 2):
            _add_worker(url, count, cleanup)
            with closing(CeleryExecutor(url)) as executor:
                Miner("horn", {**_JOB, "time_limit": 2}).mine(Context(snapshot, executor))
            with closing(CeleryExecutor(url)) as executor:
                start = time.perf_counter()
                rules = Miner("horn", _JOB).mine(Context(snapshot, executor))
                seconds.append(time.perf_counter() - start)
            found.append([(rule.id, rule.support, rule.body_size, rule.pca_body_size) for rule in rules])
    if found[0] != found[1]:
        raise click.ClickException("One worker and two found different rules.")
    row = [len(found[0]), *(f"{each:.1f}" for each in seconds), f"**{seconds[0] / seconds[1]:.2f}x**"]
    return table(["rules, equal in both", "one worker s", "two workers s", "speed-up"], [row])


def _add_worker(url: str, count: int, cleanup: ExitStack) -> None:
    command = [sys.executable, "-m", "kbgraph", "worker", "--concurrency", "1"]
    worker = cleanup.enter_context(subprocess.Popen(command, env={**os.environ, "CELERY_BROKER_URL": url}))
    cleanup.callback(worker.terminate)
    while count_workers(url) < count:
        if worker.poll() is not None:
            raise click.ClickException("A worker did not start.")
        time.sleep(0.1)
