"""Associations: time, memory and the wait for a suggestion.

Mining is one whole process of `kbgraph mine FILES --method associations`, with the kernels already compiled.
The floor is a `mine` that reads the graph and finds no head. Answers come from one `Suggester`, for the 10
subjects with the most facts and 300 random ones, named by their labels: first their missing predicates, then
objects for the commonest predicate.
"""

import gzip
import json
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import Setup, kbgraph, table
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.suggest_predicates import Suggester
from kbgraph.errors import InputError
from kbgraph.graph.vocabulary import RDF_TYPE, RDFS


def run(setup: Setup) -> str:
    wordnet = setup.graph("wordnet30/facts.tsv.gz")
    cases = {
        "dbpedia-sample": sorted(setup.graph("dbpedia-sample").glob("*.gz")),
        "wikidata-evolve snapshot 4": [
            setup.unpacked("wikidata-evolve/snapshot4.tsv.gz", without_predicate="P31")
        ],
        "wordnet30": [wordnet],
        "wordnet30 with labels and types": [wordnet, _labels_and_types(setup)],
    }
    kbgraph("mine", wordnet, "--method", "associations")
    rows = []
    for name, files in cases.items():
        mined = kbgraph("mine", *files, "--method", "associations", "--format", "tsv")
        floor = kbgraph("mine", *files, "--min-head-size", 10**9)
        seconds = f"{mined.seconds:.2f} / {floor.seconds:.2f}"
        megabytes = f"{mined.megabytes:.0f} / {floor.megabytes:.0f}"
        rows.append([name, mined.output.count("\n") - 1, seconds, megabytes])
    header = ["graph", "rules", "s, mining / floor", "MB, mining / floor", "building s"]
    header += ["predicates ms, median / worst", "objects ms, median / worst"]
    # Only now, since a child process starts with its parent's peak memory.
    return table(
        header, ([*row, *_latencies(files)] for row, files in zip(rows, cases.values(), strict=True))
    )


def _labels_and_types(setup: Setup) -> Path:
    path = setup.scratch / "labels-and-types.tsv"
    with path.open("w", encoding="utf-8") as output:
        for name, predicate in (("labels", RDFS + "label"), ("types", RDF_TYPE)):
            with gzip.open(setup.graph(f"wordnet30/{name}.tsv.gz"), "rt", encoding="utf-8") as lines:
                for entity, value in (line.rstrip("\n").split("\t") for line in lines):
                    cell = value if predicate == RDF_TYPE else json.dumps(value) + "@en"
                    output.write(f"{entity}\t{predicate}\t{cell}\n")
    return path


def _latencies(files: list[Path]) -> list[str]:
    snapshot = load_snapshot(list(files))
    graph = snapshot.graph
    start = time.perf_counter()
    suggester = Suggester(snapshot)
    cells = [f"{time.perf_counter() - start:.2f}"]
    degrees = np.bincount(graph.facts.subject)
    subjects = [*np.argsort(degrees)[-10:], *np.random.default_rng(0).choice(np.flatnonzero(degrees), 300)]
    labels = snapshot.labels.of(graph.entities.take(subjects))
    for predicate in (None, graph.relations[int(snapshot.relation_sizes.argmax())]):
        times = []
        for name, label in labels.items():
            start = time.perf_counter()
            try:
                suggester.suggest(label, predicate=predicate)
            except InputError:  # several entities have this label
                suggester.suggest(name, predicate=predicate)
            times.append(1000 * (time.perf_counter() - start))
        cells.append(f"{np.median(times):.1f} / {max(times):.1f}")
    return cells
