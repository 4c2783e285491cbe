"""The base class of the embedded services: a subclass says how to launch one, and it does the rest."""

import json
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal

import psutil

from kbgraph import progress
from kbgraph.errors import KbgraphError
from kbgraph.local import processes
from kbgraph.local.private_files import locked, private_folder, read_json, write_private
from kbgraph.settings import Settings

_log = logging.getLogger(__name__)
_SECONDS_TO_START = 300
_TRIES_FOR_A_PORT = 3
_LINES_SHOWN = 12

State = Literal["running", "starting", "stopped", "external"]
Addresses = dict[str, str]


@dataclass(frozen=True)
class Launch:
    """How to start a service's process."""

    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    """Added to this process's own. Secrets go here, since anyone can read a command line."""
    addresses: Addresses = field(default_factory=dict)
    """Where the process will listen; remembered for as long as it runs."""


@dataclass(frozen=True)
class ServiceStatus:
    """Whether one service runs and where, as `kbgraph status` shows it."""

    name: str
    state: State
    """`external` means that the user's own server takes its place."""
    pid: int | None = None
    addresses: Addresses = field(default_factory=dict)
    log: Path | None = None


class Service(ABC):
    """Starts, finds, restarts and stops one background process. Commands that race start it only once."""

    name: ClassVar[str]
    title: ClassVar[str]
    """The name as it stands in a sentence."""
    ready_text: ClassVar[str]
    """What the process prints once it serves. Unlike an open port, this cannot come from another home."""
    seconds_to_stop: ClassVar[float] = 5

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @abstractmethod
    def launch(self) -> Launch:
        """Prepare files and start what this service needs. Called under the lock, with no process running."""

    def is_needed(self) -> bool:
        """False if something of the user's does this job."""
        return True

    def revision(self) -> str:
        """A process that was started under another revision is replaced when it is next needed."""
        return ""

    @property
    def key(self) -> str:
        """Names the files and marks the processes: `name`, or `name.variant` if a home may run several."""
        return self.name

    @property
    def log(self) -> Path:
        return self.settings.home / "logs" / f"{self.key}.log"

    def status(self) -> ServiceStatus:
        record = read_json(self._record)
        process = processes.find(record.get("pid"), home=self.settings.home, key=self.key)
        if process is None:
            return ServiceStatus(self.name, "stopped", log=self.log)
        state: State = "running" if record.get("ready") or self._is_ready() else "starting"
        return ServiceStatus(self.name, state, process.pid, record.get("addresses", {}), self.log)

    def ensure(self) -> Addresses:
        """Start the process unless it runs, and wait until it serves."""
        private_folder(self.settings.home)
        with self._lock(self.key):
            record = read_json(self._record)
            process = processes.find(record.get("pid"), home=self.settings.home, key=self.key)
            current = process is not None and record.get("revision") == self.revision()
            # It is not ready if the command that launched it was interrupted.
            if not (process and current and (record.get("ready") or self._wait_until_ready(process))):
                self._start()
            addresses: Addresses = read_json(self._record)["addresses"]
            return addresses

    def revive(self) -> None:
        """Start the process again if it has died. One that was stopped on purpose has left no record."""
        if self._has_died():
            with self._lock(self.key):
                if self._has_died():
                    _log.warning("The process of %s has died.", self.title)
                    self._start()

    def stop(self) -> bool:
        """Stop every variant of this service. False if none was running."""
        home = self.settings.home
        keys = {self.key, *(key for key in processes.of_home(home) if key.partition(".")[0] == self.name)}
        stopped = False
        for key in keys:
            # Taking the lock would create a home that does not exist.
            with self._lock(key) if (home / "run").is_dir() else nullcontext():
                stopped |= self._stop_processes(key)
                (home / "run" / f"{key}.json").unlink(missing_ok=True)
        return stopped

    @property
    def _record(self) -> Path:
        return self.settings.home / "run" / f"{self.key}.json"

    def _has_died(self) -> bool:
        record = read_json(self._record)
        home = self.settings.home
        return bool(record.get("ready")) and not processes.find(record.get("pid"), home=home, key=self.key)

    def _lock(self, key: str) -> AbstractContextManager[None]:
        message = f"Waiting for {self.title}, which another command is starting or stopping."
        return locked(self.settings.home / "run" / f"{key}.lock", waiting_message=message)

    def _stop_processes(self, key: str) -> bool:
        return processes.stop(home=self.settings.home, key=key, timeout=self.seconds_to_stop)

    def _start(self) -> None:
        processes.wait_for_exit(read_json(self._record).get("pid"))
        for _ in range(_TRIES_FOR_A_PORT):
            self._stop_processes(self.key)
            launch = self.launch()
            _log.info("Starting %s.", self.title)
            private_folder(self.log.parent)
            if self.log.exists():
                self.log.replace(self.log.with_suffix(".previous.log"))
            process = processes.spawn(
                launch.command, launch.environment, home=self.settings.home, key=self.key, log=self.log
            )
            record = {"pid": process.pid, "revision": self.revision(), "addresses": launch.addresses}
            write_private(self._record, json.dumps(record))
            if self._wait_until_ready(process):
                return
            # A port that was free can be taken before the process gets to bind it.
            if "already in use" not in self._output():
                break
        raise self._failure("stopped while starting")

    def _wait_until_ready(self, process: psutil.Process) -> bool:
        deadline = time.monotonic() + _SECONDS_TO_START
        with progress.task(f"Starting {self.title}"):
            while not self._is_ready():
                if not processes.is_alive(process):
                    return False
                if time.monotonic() > deadline:
                    raise self._failure(f"was not ready after {_SECONDS_TO_START} seconds")
                time.sleep(0.03)
        write_private(self._record, json.dumps(read_json(self._record) | {"ready": True}))
        return True

    def _is_ready(self) -> bool:
        return self.ready_text in self._output()

    def _output(self) -> str:
        try:
            return self.log.read_text(encoding="utf-8", errors="replace")
        except FileNotFoundError:
            return ""

    def _failure(self, what: str) -> KbgraphError:
        self._stop_processes(self.key)
        # Stack frames are indented, in Java and in Python, and would crowd out the cause.
        lines = [line for line in self._output().splitlines() if line and not line[0].isspace()]
        excerpt = "\n".join(f"  {line[:400]}" for line in lines[-_LINES_SHOWN:]) or "  (nothing)"
        title = self.title[0].upper() + self.title[1:]
        return KbgraphError(f"{title} {what}. Its log, {self.log}, ends with:\n{excerpt}")
