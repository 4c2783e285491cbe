import numpy as np
import pytest

import kbgraph
from kbgraph.analysis.mine_rules import Miner
from kbgraph.store.runs.run_records import request_run
from kbgraph.sync.service.queued_runs import perform_next_run
from kbgraph.sync.service.service_state import ServiceState
from tests.reference.graphs import families
from tests.worker.functions import scripted


@pytest.fixture
def crashing_method(monkeypatch, tmp_path):
    def mine(self, context):
        shard = {"file": np.array(str(tmp_path / "tries")), "action": np.array("crash")}
        return list(context.executor.map(scripted, {"table": np.arange(3)}, [shard]))

    monkeypatch.setattr(Miner, "mine", mine)


def test_a_shard_that_always_crashes_fails_its_run(connection, executor, crashing_method):
    with kbgraph.connect() as database:
        database.import_triples(families()[0])
        request_run(connection, "mine", {}, "ada")
        assert perform_next_run(connection, executor, ServiceState())
        [run] = database.runs()
        assert (run.status, run.attempts) == ("failed", 1) and "failed 3 times: its process died" in run.error
        assert not perform_next_run(connection, executor, ServiceState())
