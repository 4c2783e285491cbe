"""Every command on every graph.

Each graph goes through the main job on Neo4j and Celery. Its best proposal is then accepted, carried
through `backup`, `remove` and `restore`, and undone. After that, every command that reads a graph runs on
its files. A property graph is tried a second time, on the database that its owner would have loaded.
A command may refuse a graph with a reason, as `link` does where there is one source. Any other error fails
the suite. Nothing is timed.
"""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click
import neo4j

from benchmarks.data_sets import DataSet, data_sets, load_as_owner
from benchmarks.harness import Argument, Setup, table
from kbgraph.local.stack import Stack
from kbgraph.settings import Settings
from kbgraph.store.connection import connect
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_graph import entity_ids

_REFUSED = 2  # the exit code for input that a command cannot use
_FEW_SECONDS = ("--time-limit", "10")


@dataclass
class Trial:
    """Runs commands in one home, and keeps count of how they end."""

    graph: DataSet
    environment: Mapping[str, str]
    finished: int = 0
    refused: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def call(self, command: str, *arguments: Argument, may_refuse: bool = False) -> str:
        """The command's output, which is empty if it did not finish."""
        ended = subprocess.run(
            [sys.executable, "-m", "kbgraph", *command.split(), *map(str, arguments)],
            env={**os.environ, "PYTHONWARNINGS": "error::RuntimeWarning", **self.environment},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        error = ended.stderr.strip()[-400:] if ended.returncode else "done"
        print(f"{self.graph.name}: {command}: {error}", file=sys.stderr)
        if ended.returncode == 0:
            self.finished += 1
            return ended.stdout
        if ended.returncode == _REFUSED and may_refuse and "Usage:" not in ended.stderr:
            self.refused.append(command)
        else:
            self.failures.append(f"{self.graph.name}: {command}: {error}")
        return ""

    def records(self, command: str, *arguments: Argument, may_refuse: bool = False) -> list[Any]:
        output = self.call(command, "--format", "json", *arguments, may_refuse=may_refuse)
        return [json.loads(line) for line in output.split("\n") if line]

    def expect(self, holds: bool, claim: str) -> None:
        if not holds:
            self.failures.append(f"{self.graph.name}: it is not so that {claim}")


def run(setup: Setup) -> str:
    rows = []
    failures = []
    for graph in data_sets(setup.data):
        with setup.home() as home:
            trial = Trial(graph, home)
            summary = main_job(trial)
            review_best(trial, setup.scratch)
            read_only_commands(trial, setup.scratch)
        counts = [summary.get(name, "") for name in ("facts", "rules", "proposals")]
        refused = ", ".join(f"`{command}`" for command in trial.refused)
        rows.append([graph.name, *counts, trial.finished, refused])
        failures += trial.failures
    figures = table(["graph", "facts", "rules", "proposals", "commands finished", "refused"], rows)
    if failures:
        raise click.ClickException("\n".join([figures, *failures]))
    return figures


def main_job(trial: Trial) -> dict[str, Any]:
    """The summary of `kbgraph run`."""
    graph = trial.graph
    if graph.is_loaded_by_owner:
        address = _stack_of(trial).neo4j()
        with neo4j.GraphDatabase.driver(address.uri, auth=(address.user, address.password)) as driver:
            load_as_owner(driver, graph.files[0])
    summary: dict[str, Any] = next(iter(trial.records("run", *_arguments(graph))), {})
    if graph.is_property_graph:
        check_nodes(trial)
    return summary


def check_nodes(trial: Trial) -> None:
    """The database holds all of a property graph's file, and each of its nodes is read."""
    for again in trial.records("import", *trial.graph.files):
        trial.expect(not again["statements_added"], "importing its file again adds nothing")
        address = _stack_of(trial).neo4j()
        with closing(connect(address.uri, address.user, address.password, address.database)) as connection:
            read = len(entity_ids(connection, Layout.load(connection)))
        trial.expect(read == again["nodes_read"], f"all {again['nodes_read']} nodes are read, but {read}")


def review_best(trial: Trial, scratch: Path) -> None:
    for best in trial.records("review list", "--top", 1):
        trial.call("review show", best["id"])
        trial.call("review accept", best["id"])
        trial.call("backup", scratch / "backup.jsonl")
        trial.call("remove", "--yes")
        trial.call("restore", scratch / "backup.jsonl")
        trial.expect(len(_amendments(trial)) == 1, "the accepted proposal is in the graph")
        trial.call("review undo", best["id"])
        trial.expect(not _amendments(trial), "the undone proposal has left the graph")
    trial.call("export", "--output", scratch / "export.nt")
    trial.call("export", "--output", scratch / "export.jsonl")
    for command in ("sync --once", "rules", "runs list", "scope", "status"):
        trial.call(command)


def read_only_commands(trial: Trial, scratch: Path) -> None:
    graph = _arguments(trial.graph)
    rules = trial.records("mine", *graph)
    paths = trial.records("mine --method paths", *graph, *_FEW_SECONDS)
    for command in ("--method cycles", "--method associations", "--constants", "--max-atoms 4"):
        trial.call(f"mine {command}", *graph, *_FEW_SECONDS, "--top", 100)
    trial.call("rules axioms", *graph)
    trial.call("check", *graph)
    for command in ("evaluate hidden", "link", "link --method distance", "link --duplicates"):
        trial.call(command, *graph, may_refuse=True)
    trial.call("evaluate links", *graph, "--folds", 2, may_refuse=True)
    for rule in rules[:1]:
        (scratch / "rule.jsonl").write_text(json.dumps(rule), encoding="utf-8")
        trial.call("rules score", scratch / "rule.jsonl", *graph)
        trial.call("rules show", rule["id"], *graph, "--rules", scratch / "rule.jsonl")
    for rule in paths[:1]:
        trial.call("rules similar", rule["id"], *graph)
    for best in trial.records("propose", *graph, "--top", 1):
        subject = best["subject"]
        predicate = best["predicate"]
        (scratch / "fact.tsv").write_text(f"{subject}\t{predicate}\t{best['object']}\n", encoding="utf-8")
        (scratch / "query.tsv").write_text(f"{subject}\t{predicate}\t?\n", encoding="utf-8")
        trial.call("suggest", subject, *graph)
        trial.call("rules shorten", predicate, f"^{predicate}", *graph)
        trial.call("check", *graph, "--candidates", scratch / "fact.tsv")
        trial.call("propose", *graph, "--queries", scratch / "query.tsv")


def _arguments(graph: DataSet) -> tuple[Argument, ...]:
    return () if graph.is_loaded_by_owner else (*graph.files, *graph.options)


def _stack_of(trial: Trial) -> Stack:
    return Stack(Settings.from_environment(Path(trial.environment["KBGRAPH_HOME"])))


def _amendments(trial: Trial) -> list[str]:
    return trial.call("export --amendments").splitlines()
