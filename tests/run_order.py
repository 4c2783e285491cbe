"""Marks the tests that need a server, and orders the files so that two test processes finish together."""

import pytest

_SERVER_FIXTURES = {"stack", "chromium"}

# The longest go first. The odd graphs also compile every kernel, while the plugin's tests need few.
_FIRST = (
    "cli/test_odd_graphs.py",
    "plugin",
    "local/test_stack.py",
    "packaging/test_docs.py",
    "runs/test_topology.py",
    "worker/test_executor.py",
)
# It kills Neo4j, so tests after it would wait for every query to be planned again.
_LAST_WITH_A_SERVER = "runs/test_faults.py"


def mark_server_tests(items):
    for item in items:
        if _SERVER_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.server)


def order_for_xdist(items, tests_folder):
    """Tests of one group run in one process, in their own order. Short groups come last, to fill gaps."""
    groups = {}
    for item in items:
        file = item.path.relative_to(tests_folder).as_posix()
        # The plugin's tests share a second Neo4j, which each process would have to start.
        name = "plugin" if file.startswith("plugin/") else file
        item.add_marker(pytest.mark.xdist_group(name))
        groups.setdefault(name, []).append(item)

    def rank(name):
        marks = {mark.name for item in groups[name] for mark in item.iter_markers()}
        position = _FIRST.index(name) if name in _FIRST else len(_FIRST)
        return position, "server" not in marks, name == _LAST_WITH_A_SERVER, "slow" not in marks

    items[:] = [item for name in sorted(groups, key=rank) for item in groups[name]]
