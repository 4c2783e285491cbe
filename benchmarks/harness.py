"""What the suites share: data files, timed processes, a scratch Neo4j and Markdown tables."""

import gzip
import json
import os
import subprocess
import sys
import tempfile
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
    """The time, memory and output of one process that a suite ran."""

    seconds: float  # of the whole process
    megabytes: float  # its peak resident memory
    output: str
    cpu_seconds: float  # on all cores together

    @property
    def records(self) -> list[Any]:
        return [json.loads(line) for line in self.output.splitlines()]


@dataclass(frozen=True)
class Setup:
    """What a suite gets to work with: the data folder, a scratch folder and, if given, AMIE."""

    data: Path
    scratch: Path
    amie_classpath: str | None

    def graph(self, name: str) -> Path:
        """`name` is like "wn18rr/train.tsv.gz"."""
        return self.data / "graphs" / name

    def unpacked(self, name: str, *, without_predicate: str | None = None) -> Path:
        """A plain copy of a gzipped graph. `without_predicate` is for TSV."""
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


# A child's peak memory starts at its parent's, so a small process stands between a suite and its command.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, usage.ru_utime + usage.ru_stime, file=report)
sys.exit(status != 0)
"""


def measure(command: Sequence[Argument], environment: Mapping[str, str] | None = None) -> Measurement:
    with (
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
        tempfile.NamedTemporaryFile() as report,
    ):
        failed = subprocess.call(
            [sys.executable, "-S", "-c", _LAUNCHER, report.name, *map(str, command)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            # An installed package has its bytecode, so a checkout may keep its own too.
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(environment or {})},
        )
        output.seek(0)
        errors.seek(0)
        if failed:
            raise click.ClickException(f"{command} failed:\n{errors.read().decode()[-2000:]}")
        seconds, peak, cpu_seconds = map(float, report.read().split())
        units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
        return Measurement(seconds, peak / units_per_megabyte, output.read().decode(), cpu_seconds)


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
