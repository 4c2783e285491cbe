"""Supervision, on small processes that start at once."""

import json
import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

from kbgraph.errors import KbgraphError
from kbgraph.local import ports, processes
from kbgraph.local.service import Launch, Service
from tests.waiting import wait_until


class Script(Service):
    name = "script"
    title = "the script"
    ready_text = "serving"
    seconds_to_stop = 0.2
    text = "sleep 300 & echo serving; wait"

    def launch(self):
        return Launch(["sh", "-c", self.text])


@pytest.fixture
def service(stack, tmp_path):
    service = Script(replace(stack.settings, home=tmp_path))
    yield service
    service.stop()


def family(service):
    return processes.of_home(service.settings.home).get("script", [])


@pytest.mark.parametrize("record", ['{"pid": %d, "ready": true, "revision": ""}', '{"pid": %d', "[%d]"])
def test_a_stale_record_is_ignored_and_its_pid_left_alone(service, tmp_path, record):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as stranger:
        (tmp_path / "run").mkdir()
        for step in (service.stop, service.ensure):
            (tmp_path / "run" / "script.json").write_text(record % stranger.pid)
            assert service.status().state == "stopped"
            step()
        assert service.status().pid not in (None, stranger.pid)
        stranger.communicate(b"\n")
    assert stranger.returncode == 0


def test_orphans_end_before_a_new_start(service):
    service.ensure()
    old = family(service)
    os.kill(service.status().pid, signal.SIGKILL)
    wait_until(lambda: service.status().state == "stopped")
    service.ensure()
    assert len(old) == 2 and not any(map(processes.is_alive, old))
    assert service.status().state == "running"


def test_stop_ends_stubborn_processes_even_without_their_record(service, tmp_path):
    service.text = "trap '' TERM; " + service.text
    service.ensure()
    started = family(service)
    (tmp_path / "run" / "script.json").unlink()
    assert service.stop() and not service.stop()
    assert len(started) == 2 and not any(map(processes.is_alive, started))


def test_a_daemon_has_its_own_session_and_holds_only_its_log(service):
    service.ensure()
    pid = service.status().pid
    assert os.getsid(pid) == pid
    assert {file.path for file in psutil.Process(pid).open_files()} == {str(service.log)}


def test_an_interrupted_start_is_picked_up_and_old_code_is_replaced(service, tmp_path):
    service.ensure()
    pid, record = service.status().pid, tmp_path / "run" / "script.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"ready": False}))
    service.ensure()
    assert service.status().pid == pid
    service.revision = lambda: "upgraded"
    service.ensure()
    assert service.status().pid not in (None, pid)


def test_a_lost_race_for_a_port_is_tried_again(service):
    service.text = f"test -e tried || {{ touch tried; echo Address already in use; exit 1; }}; {service.text}"
    service.ensure()
    assert service.status().state == "running"


def test_ports_are_kept_while_they_are_free(tmp_path):
    memory = tmp_path / "ports.json"
    first, second = ports.choose(memory, "a", "b")
    assert ports.choose(memory, "a", "b") == [first, second]
    with socket.create_server(("127.0.0.1", first)):
        moved, kept = ports.choose(memory, "a", "b")
    assert kept == second and moved not in (first, second)


def test_a_home_that_is_a_file_is_explained(service, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(KbgraphError, match=r"Cannot create the folder.*KBGRAPH_HOME"):
        Script(replace(service.settings, home=tmp_path / "file")).ensure()
