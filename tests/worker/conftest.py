"""A broker and a worker to be killed at will. The worker knows the shard functions of these tests."""

import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from kbgraph.local import redis
from kbgraph.local.stack import Stack
from kbgraph.worker.executor import CeleryExecutor


class Cluster:
    def __init__(self, stack, root):
        self.stack, self.root = stack, root
        self.url = stack.broker_url()
        self.client = redis.connect(self.url)
        self.worker = None

    def ensure_worker(self):
        self.stack.broker_url()
        if self.worker is None or self.worker.poll() is not None:
            command = [sys.executable, "-m", "tests.worker.functions", self.url]
            self.worker = subprocess.Popen(command, cwd=self.root)

    def leftovers(self):
        return [key for key in self.client.keys("kbgraph*") if not key.startswith(b"kbgraph:workers")]


@pytest.fixture(scope="module")
def cluster(stack, tmp_path_factory, pytestconfig):
    own = Stack(replace(stack.settings, home=tmp_path_factory.mktemp("cluster")))
    cluster = Cluster(own, pytestconfig.rootpath)
    cluster.ensure_worker()
    yield cluster
    cluster.worker.kill()
    cluster.worker.wait()
    own.down()


@pytest.fixture
def executor(cluster):
    with closing(CeleryExecutor(cluster.url, revive=cluster.ensure_worker)) as executor:
        yield executor
