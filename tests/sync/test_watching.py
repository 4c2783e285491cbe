"""Which changes are noticed, and when."""

import subprocess
import sys
from itertools import pairwise

import pytest

from kbgraph.analysis.mine_rules import Miner
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.results.stored_decisions import decide
from kbgraph.sync import change_watcher
from kbgraph.sync import steps_to_repeat as outdated_results
from tests.reference.graphs import NO_FLOORS, families


@pytest.fixture
def readings(monkeypatch):
    calls = []
    monkeypatch.setattr(
        outdated_results, "read_graph", lambda *a, **k: calls.append(k) or read_graph(*a, **k)
    )
    return calls


@pytest.fixture
def without_plugin(monkeypatch):
    read_change_counters = change_watcher.read_change_counters
    monkeypatch.setattr(change_watcher, "has_journal", lambda connection: False)
    monkeypatch.setattr(
        change_watcher,
        "read_change_counters",
        lambda connection: read_change_counters(connection)._replace(journalled=0),
    )


@pytest.fixture
def service(editor, synchronizer):
    editor.load(families(20)[0])
    editor.run(miner=Miner("horn", NO_FLOORS), propose=ProposeOptions(20, ranking="confidence"))
    return synchronizer()


def polled(service, clock, seconds):
    reports = []
    for _ in range(seconds):
        clock.now += 1
        reports.append(service.poll())
    return list(filter(None, reports))


def test_a_graph_that_nobody_has_mined_is_not_read(editor, synchronizer, readings):
    assert synchronizer().poll() is None
    editor.load(families(20)[0])
    assert str(synchronizer().sync_now()) == "Everything is up to date."
    assert not readings


def test_a_run_is_not_repeated_until_the_graph_changes(editor, service, synchronizer):
    assert not service.sync_now().changed
    editor.add(("a", "b", "c"))
    assert synchronizer().sync_now().refreshed == ["horn", "propose"]
    assert not synchronizer().sync_now().changed


def test_a_burst_is_waited_out(without_plugin, editor, service, clock):
    service.sync_now()
    for i in range(3):
        editor.delete((f"wife{i}", "livesIn", f"town{i}"))
        assert not polled(service, clock, 1)
    assert len(polled(service, clock, 3)) == 1


def test_an_endless_burst_is_not(without_plugin, editor, service, clock):
    service.sync_now()
    for i in range(3):
        editor.add((f"wife{i}", "livesIn", "elsewhere"))
        clock.now += 20
        assert bool(service.poll()) == (i == 2)


def test_a_reading_that_an_edit_interrupts_is_not_used(editor, service, clock, monkeypatch):
    service.sync_now()
    edits = [("wife2", "livesIn", "town2")]

    def interrupted(*arguments, **options):
        graph = read_graph(*arguments, **options)
        editor.delete(*edits)
        edits.clear()
        return graph

    monkeypatch.setattr(outdated_results, "read_graph", interrupted)
    editor.delete(("wife1", "livesIn", "town1"))
    assert len(polled(service, clock, 6)) == 1
    assert not edits and not service.sync_now().changed


def test_balanced_edits_are_caught_without_a_journal(without_plugin, editor, service, clock):
    service.sync_now()
    editor.delete(("wife4", "livesIn", "town4"), ("wife5", "livesIn", "town5"))
    editor.add(("wife4", "livesIn", "town5"), ("wife5", "livesIn", "town4"))
    assert polled(service, clock, 4)
    # To the checksums, this is a node that was deleted and whose id was used again.
    editor.cypher("MATCH (node:Resource {uri: 'husband2'}) SET node.uri = 'successor'")
    assert polled(service, clock, 11)
    assert ("successor", "livesIn", "town2") in editor.proposals("pending")


def test_the_plugins_journal_is_followed_and_drained(editor, service, clock):
    service.sync_now()
    # Neither a count nor a checksum moves.
    editor.cypher("MATCH (node:Resource {uri: 'husband2'}) SET node.uri = 'successor'")
    assert editor.cypher("MATCH (change:KbChange) RETURN change")
    assert polled(service, clock, 2)
    assert not editor.cypher("MATCH (change:KbChange) RETURN change")


def test_decisions_are_no_change(without_plugin, connection, editor, service, clock, readings):
    service.sync_now()
    readings.clear()
    ids = [each["id"] for each in editor.proposals("pending").values()]
    for action in ("accept", "undo"):
        decide(connection, action, ids, by="ada", note=None)
        assert not polled(service, clock, 4)
    assert not readings


def test_costly_probes_are_rare(without_plugin, service, clock, readings, monkeypatch):
    service.sync_now()
    scans = []

    def slow_scan(connection):
        clock.now += 1
        scans.append(clock.now)
        return {}

    monkeypatch.setattr(change_watcher, "link_checksums", slow_scan)
    polled(service, clock, 30)
    assert len(scans) == 2


def test_an_idle_service_is_light():
    code = "import sys, kbgraph.sync.synchronizer; print({'numba', 'lightgbm'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_counts_that_are_slow_are_asked_for_less_often(connection, clock, monkeypatch):
    """As for a role that may not traverse the whole graph, whose counts are scans."""
    asked = []

    def scan(connection):
        asked.append(clock.now)
        clock.now += 3
        return change_watcher.ChangeCounters(0, 0, 0, 0)

    monkeypatch.setattr(change_watcher, "read_change_counters", scan)
    monkeypatch.setattr(change_watcher, "link_checksums", lambda connection: {})
    watcher = change_watcher.ChangeWatcher(connection, clock)
    for _ in range(70):
        clock.now += 1
        watcher.is_due()
    assert [later - earlier for earlier, later in pairwise(asked)] == [4, 33, 33]
