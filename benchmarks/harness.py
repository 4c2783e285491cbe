"""What the suites share: data files, timed processes, a scratch Neo4j and Markdown tables."""

import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

DOCS = Path(__file__).parent.parent / "docs"

Argument = str | int | float | Path


@dataclass(frozen=True)
class Measurement:
    seconds: float  # of the whole process
    megabytes: float  # its peak resident memory
    output: str
    cpu_seconds: float  # on all cores together

    @property
    def records(self) -> list[Any]:
        return [json.loads(line) for line in self.output.splitlines()]


@dataclass(frozen=True)
class Setup:
    data: Path
    scratch: Path
    amie_classpath: str | None

    def graph(self, name: str) -> Path:
        """`name` is like "wn18rr/train.tsv.gz"."""
        return self.data / "graphs" / name

    def unpacked(self, name: str, *, without_predicate: str | None = None) -> Path:
        """A plain copy of a gzipped TSV graph."""
        copy = self.scratch / name.replace("/", "-").removesuffix(".gz")
        unwanted = f"\t{without_predicate}\t".encode()
        with gzip.open(self.graph(name)) as lines, copy.open("wb") as output:
            output.writelines(line for line in lines if without_predicate is None or unwanted not in line)
        return copy

    @contextmanager
    def home(self) -> Iterator[dict[str, str]]:
        """The environment for an empty embedded stack, which is stopped afterwards."""
        environment = {
            "KBGRAPH_HOME": tempfile.mkdtemp(dir=self.scratch),
            "NEO4J_URI": "",
            "CELERY_BROKER_URL": "",
        }
        try:
            yield environment
        finally:
            kbgraph("down", environment=environment)


def measure(command: Sequence[Argument], environment: Mapping[str, str] | None = None) -> Measurement:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            # An installed package has its bytecode, so a checkout may keep its own too.
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(environment or {})},
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise click.ClickException(f"{command} failed:\n{errors.read().decode()[-2000:]}")
        units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
        return Measurement(
            seconds,
            usage.ru_maxrss / units_per_megabyte,
            output.read().decode(),
            usage.ru_utime + usage.ru_stime,
        )


def kbgraph(*arguments: Argument, environment: Mapping[str, str] | None = None) -> Measurement:
    return measure([sys.executable, "-m", "kbgraph", *arguments], environment)


def median(measurements: Iterable[Measurement]) -> Measurement:
    ordered = sorted(measurements, key=lambda each: each.seconds)
    return ordered[len(ordered) // 2]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object) -> str:
        return f"{value:,}" if isinstance(value, int) else str(value)

    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)
