"""The cost of learning and checking constraints.

CPU seconds of `check_graph` on one thread, once the graph is in memory. The generated graphs have ten labels.
A quarter each of their properties are numbers, codes, categories, and categories that follow another; one
value in 2,000 is wrong. Each second row has ten times the nodes, the properties, or the types and
relationships of the row before it. Every type has a fixed cost, however few relationships it has.
"""

import time

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.harness import Setup, table
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.constraints.check_graph import check_graph
from kbgraph.graph.graph import GraphBuilder
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.vocabulary import RDF_TYPE, XSD
from kbgraph.mining.context import Context
from kbgraph.shards import Threads

_LABELS = 10
# Nodes, properties of each, relationship types, and relationships for each node.
_SIZES = (
    (60_000, 8, 20, 2),
    (600_000, 8, 20, 2),
    (10_000, 50, 20, 2),
    (10_000, 500, 20, 2),
    (60_000, 8, 500, 2),
    (60_000, 8, 5000, 20),
)


def run(setup: Setup) -> str:
    rows = [_measured("pole", load_snapshot(setup.data / "property-graphs" / "pole.jsonl.gz"))]
    for nodes, properties, types, degree in _SIZES:
        name = f"{nodes:,} nodes, {properties} properties, {types:,} types"
        rows.append(_measured(name, generated(nodes, properties, types, degree)))
    header = ["graph", "statements", "constraints", "findings", "CPU seconds", "per million statements"]
    return table(header, rows)


def generated(nodes: int, properties: int, types: int, degree: int) -> Snapshot:
    random = np.random.default_rng(0)
    builder = GraphBuilder()
    node = np.arange(nodes)
    builder.add_entities([f"n{number}" for number in range(nodes)])
    first_label = builder.add_entities([f"Label{number}" for number in range(_LABELS)])
    builder.add_links(node, np.full(nodes, builder.add_predicates([RDF_TYPE])), first_label + node % _LABELS)
    relation = random.integers(types, size=degree * nodes)
    start, end = (
        random.integers(nodes // _LABELS, size=len(relation)) * _LABELS + label % _LABELS
        for label in (relation, relation // _LABELS)
    )
    builder.add_links(
        start, builder.add_predicates([f"R{number}" for number in range(types)]) + relation, end
    )
    category = node
    for number in range(properties):
        kind = number % 4
        if kind == 2:
            category = random.integers(100, size=nodes)
        values = (
            random.lognormal(6, 1, nodes).astype(int),
            10**6 + random.permutation(nodes),
            category,
            category // 5,
        )[kind]
        values = np.where(random.random(nodes) < 1 / 2000, values * 1000 + 7, values)
        text = pc.cast(pa.array(values), pa.large_string())
        text = pc.replace_substring_regex(text, "^(.)", r"K-\1") if kind else text
        datatype = pa.repeat(pa.scalar(XSD + ("string" if kind else "integer"), pa.large_string()), nodes)
        literals = pa.table(
            {"object": text, "datatype": datatype, "language": pa.nulls(nodes, pa.large_string())}
        )
        builder.add_literals(node, np.full(nodes, builder.add_predicates([f"p{number}"])), literals)
    return Snapshot(builder.build())


def _measured(name: str, snapshot: Snapshot) -> list[object]:
    graph = snapshot.graph
    statements = len(graph.facts.subject) + len(graph.literals.subject) + len(graph.types.subject)
    start = time.process_time()
    result = check_graph(Context(snapshot, Threads(1)))
    seconds = time.process_time() - start
    counts = [statements, len(result.constraints), len(result.findings)]
    return [name, *counts, f"{seconds:.1f}", f"{seconds / statements * 1e6:.1f}"]
