"""Learns and checks constraints inside a suite's own process."""

from pathlib import Path

from kbgraph.analysis.load_files import load_snapshot
from kbgraph.constraints.check_graph import check_graph
from kbgraph.constraints.constraint import ConstraintCheck
from kbgraph.mining.context import Context
from kbgraph.shards import Threads


def checked(*files: Path) -> ConstraintCheck:
    return check_graph(Context(load_snapshot(files), Threads()))
