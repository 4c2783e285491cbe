"""Start, recognise and stop detached processes.

A process is ours if its environment carries our mark, which names a home and a service. Children inherit
the mark, so they are found even when their parent is gone; a stranger that was given an old pid lacks it.
"""

import os
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from kbgraph.errors import KbgraphError

_MARK = "KBGRAPH_SERVICE"
_SECONDS_FOR_CHILDREN = 2
_SECONDS_AFTER_KILL = 10


def spawn(
    command: Sequence[str], environment: Mapping[str, str], *, home: Path, key: str, log: Path
) -> psutil.Process:
    """Start a process that shares no terminal, pipe or lock with this one, and outlives it."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    with log.open("ab") as output:
        child = subprocess.Popen(
            command,
            env={**os.environ, **environment, _MARK: f"{key} {home}"},
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            creationflags=flags,
            umask=-1 if sys.platform == "win32" else 0o077,
        )
    process = psutil.Process(child.pid)
    # Without this, a long-lived caller would collect zombies.
    threading.Thread(target=child.wait, daemon=True).start()
    return process


def find(pid: object, *, home: Path, key: str) -> psutil.Process | None:
    """The live process with this pid, if it is the given service of the given home."""
    with suppress(psutil.Error, OverflowError):
        if isinstance(pid, int) and pid > 0 and _key_of(process := psutil.Process(pid), home) == key:
            return process
    return None


def of_home(home: Path) -> dict[str, list[psutil.Process]]:
    """Every other process of a home, by service key."""
    found = defaultdict(list)
    for pid in psutil.pids():
        with suppress(psutil.Error):
            if pid != os.getpid() and (key := _key_of(process := psutil.Process(pid), home)):
                found[key].append(process)
    return dict(found)


def is_alive(process: psutil.Process) -> bool:
    try:
        # A main thread turns zombie before the other threads have let go of files and ports.
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.Error:
        return False


def wait_for_exit(pid: object) -> None:
    """A killed process loses its mark and its command line some time before it lets go of its ports."""
    deadline = time.monotonic() + _SECONDS_AFTER_KILL
    with suppress(psutil.Error, OverflowError):
        if isinstance(pid, int) and pid > 0:
            process = psutil.Process(pid)
            while is_alive(process) and time.monotonic() < deadline:
                with suppress(psutil.ZombieProcess):
                    if process.cmdline():
                        return
                time.sleep(0.02)


def stop(*, home: Path, key: str, timeout: float) -> bool:
    """End a service and its children, by force after `timeout` seconds. False if there was none."""
    family = of_home(home).get(key, [])
    if not family:
        return False
    pids = {process.pid for process in family}
    parents = []
    for process in family:
        with suppress(psutil.Error):
            if process.ppid() not in pids:
                parents.append(process)
    if _end(parents, psutil.Process.terminate, timeout):
        _end(family, psutil.Process.terminate, _SECONDS_FOR_CHILDREN)
    # Look again each time: a parent may have replaced a child in the meantime.
    while remaining := [*filter(is_alive, family), *of_home(home).get(key, [])]:
        if not _end(remaining, psutil.Process.kill, _SECONDS_AFTER_KILL):
            raise KbgraphError(f"Cannot stop {key}: process {remaining[0].pid} does not end.")
    return True


def _end(group: Sequence[psutil.Process], send: Callable[[psutil.Process], None], seconds: float) -> bool:
    for process in group:
        with suppress(psutil.Error):
            send(process)
    deadline = time.monotonic() + seconds
    while any(map(is_alive, group)):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def _key_of(process: psutil.Process, home: Path) -> str | None:
    try:
        key, _, marked_home = process.environ().get(_MARK, "").partition(" ")
    except OSError:
        return None
    return key if marked_home == str(home) else None
