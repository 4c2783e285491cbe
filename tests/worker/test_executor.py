import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from kbgraph.errors import InputError, KbgraphError
from kbgraph.local.broker import Broker
from kbgraph.local.stack import Stack
from kbgraph.shards import Threads
from kbgraph.worker.executor import CeleryExecutor
from tests.waiting import wait_until
from tests.worker.functions import echo, pick, scripted, unregistered
from tests.worker.other_app import other_apps_variables

TABLE = {"table": np.arange(5)}


def script(folder, *actions):
    return [{"file": np.array(str(folder / str(n))), "action": np.array(a)} for n, a in enumerate(actions)]


def runs(folder):
    return [len(path.read_text().split()) for path in sorted(folder.iterdir(), key=lambda p: int(p.name))]


def values(results):
    return [result["value"].tolist() for result in results]


def large_table(seed):
    return {"table": np.random.default_rng(seed).integers(1000, size=1_300_000)}


def test_the_variables_of_another_celery_app_are_neither_used_nor_changed(cluster, monkeypatch, tmp_path):
    variables = other_apps_variables(tmp_path) | {"CELERY_BROKER_URL": f"redis+socket://{tmp_path}/other"}
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with closing(CeleryExecutor(cluster.url)) as executor:
        assert values(executor.map(pick, TABLE, [{"at": np.array([3])}])) == [[3]]
    assert variables.items() <= os.environ.items()


def test_results_equal_those_of_threads_and_nothing_stays_in_redis(cluster, executor):
    shared = large_table(0)
    shards = [{"at": np.arange(n % 4) * 433_333} for n in range(300)]
    assert values(executor.map(pick, shared, shards)) == values(Threads().map(pick, shared, shards))
    assert list(executor.map(pick, shared, [])) == []
    assert executor.parallelism == 2
    executor.close()
    assert cluster.leftovers() == []


def test_workers_get_ordinary_arrays(executor):
    shard = {"scalar": np.array(7), "empty": np.empty((0, 2)), "strided": np.arange(9)[::2]}
    (result,) = executor.map(echo, {"byte": np.ones(1, np.uint8), "odd": np.eye(3).T}, [shard])
    assert result["usable"] and result["shared_names"].tolist() == ["byte", "odd"]
    for name, array in shard.items():
        np.testing.assert_array_equal(result[name], array, strict=True)


def test_shared_arrays_travel_once_and_stay_until_the_last_run_ends(cluster, executor):
    shared, shards = large_table(1), [{"at": np.array(1)}] * 10
    size = shared["table"].nbytes
    before = cluster.client.info("stats")
    with closing(CeleryExecutor(cluster.url)) as other:
        for each, arrays in [(executor, shared), (executor, shared), (other, large_table(1))]:
            assert values(each.map(pick, arrays, shards)) == [shared["table"][1]] * 10
    after = cluster.client.info("stats")
    assert size < after["total_net_input_bytes"] - before["total_net_input_bytes"] < 1.5 * size
    assert after["total_net_output_bytes"] - before["total_net_output_bytes"] < 2.5 * size
    assert cluster.leftovers() and all(cluster.client.ttl(key) > 0 for key in cluster.leftovers())
    executor.close()
    assert cluster.leftovers() == []


def test_several_maps_can_be_open_at_once(executor):
    tables = [{"table": np.arange(50) * factor} for factor in range(4)]
    shards = [{"at": np.array(n)} for n in range(50)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda table: values(executor.map(pick, table, shards)), tables))
    assert found == [table["table"].tolist() for table in tables]


def test_closing_the_generator_drops_the_remaining_shards(cluster, executor, tmp_path):
    results = executor.map(scripted, TABLE, script(tmp_path, *["work"] * 500))
    assert next(results)["value"] == 10
    results.close()
    assert values(executor.map(pick, TABLE, [{"at": np.array(3)}])) == [3]
    assert len(runs(tmp_path)) < 150
    assert not cluster.client.exists("kbgraph")


def test_a_shard_that_fails_once_is_run_again(executor, tmp_path):
    shards = script(tmp_path, "work", "crash once", "raise once", "work")
    assert values(executor.map(scripted, TABLE, shards)) == [10] * 4
    assert runs(tmp_path) == [1, 2, 2, 1]


@pytest.mark.parametrize(
    ("action", "error", "message", "tries"),
    [
        ("crash", KbgraphError, "Shard 2 of 2 of .*scripted failed 3 times: its process died.*SIGKILL", 3),
        ("raise", KbgraphError, "failed 3 times: ZeroDivisionError: as scripted", 3),
        ("refuse", InputError, "^as scripted$", 1),
    ],
)
def test_a_shard_that_always_fails_ends_the_job(executor, tmp_path, action, error, message, tries):
    with pytest.raises(error, match=message):
        list(executor.map(scripted, TABLE, script(tmp_path, "work", action)))
    assert len((tmp_path / "1").read_text().split()) == tries


def test_only_registered_functions_run(executor):
    for function in (unregistered, os.getpid):
        with pytest.raises(KbgraphError, match="knows no shard function"):
            list(executor.map(function, {}, [{}]))


def test_long_shards_and_those_queued_behind_them_run_once(executor, tmp_path):
    shards = script(tmp_path, "hold the GIL", "hold the GIL", *["work"] * 5)
    assert values(executor.map(scripted, TABLE, shards)) == [10] * 7
    assert runs(tmp_path) == [1] * 7


def test_a_job_survives_a_killed_broker(cluster, executor):
    table = {"table": np.arange(400) + 1}
    results = executor.map(pick, table, [{"at": np.array(n)} for n in range(400)])
    first = next(results)
    os.kill(Broker(cluster.stack.settings).status().pid, signal.SIGKILL)
    assert values([first, *results]) == table["table"].tolist()


def test_a_job_survives_a_killed_worker_and_an_emptied_broker(cluster, executor, tmp_path):
    results = executor.map(scripted, TABLE, script(tmp_path, "work", "hang once", *["work"] * 20))
    first = next(results)
    wait_until((tmp_path / "1").exists)
    cluster.worker.kill()
    cluster.worker.wait()
    cluster.client.flushdb()
    assert values([first, *results]) == [10] * 22
    assert runs(tmp_path)[1] == 2


def test_no_worker_and_no_broker_are_errors(stack, tmp_path):
    lonely = Stack(replace(stack.settings, home=tmp_path))
    with closing(CeleryExecutor(lonely.broker_url(), timeout=0.1)) as executor:
        try:
            with pytest.raises(KbgraphError, match=r"No worker listens.*kbgraph worker"):
                list(executor.map(pick, TABLE, [{"at": np.array(0)}]))
        finally:
            lonely.down()
        with pytest.raises(KbgraphError, match="Cannot use the broker"):
            list(executor.map(pick, TABLE, [{"at": np.array(0)}]))
