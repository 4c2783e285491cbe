"""A small property graph that is easy to edit, and a clean firm to learn constraints from."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from kbgraph.constraints.check_graph import check_graph
from kbgraph.graph.graph import Facts, Graph, PropertyGraphDetails
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF_TYPE, XSD
from kbgraph.mining.context import Context
from kbgraph.proposals.triple_ids import encoded
from kbgraph.shards import Threads

_DATATYPES = {str: "string", int: "integer", float: "double", bool: "boolean"}
CITIES = ["Lisbon", "Madrid", "Vienna", "Berlin", "Prague", "Dublin"]


class SampleGraph:
    """Nodes by name. A property's value may be a list."""

    def __init__(self, *, is_property_graph=True):
        self.is_property_graph = is_property_graph
        self.labels = {}
        self.properties = {}
        self.relationships = []

    def add(self, node, *labels, **properties):
        self.labels[node] = set(labels)
        self.properties[node] = properties

    def link(self, start, name, end):
        self.relationships.append((start, name, end))

    def values(self, node, key):
        value = self.properties[node].get(key, [])
        return value if isinstance(value, list) else [value]

    def context(self, executor=None):
        rows = [(*each, None, None) for each in self.relationships]
        for node, properties in self.properties.items():
            rows += [(node, RDF_TYPE, label, None, None) for label in self.labels[node]]
            for key in properties:
                rows += [
                    (node, key, str(each), XSD + _DATATYPES[type(each)], None)
                    for each in self.values(node, key)
                ]
        table = pa.Table.from_pylist(
            [dict(zip(STATEMENTS.names, row, strict=True)) for row in rows], STATEMENTS
        )
        graph = Graph.from_statements([table])
        if self.is_property_graph:
            counts = Counter(self.relationships)
            repeated = sorted((each for each in counts if counts[each] > 1), key=lambda each: (each[1], each))
            facts = encoded(graph, repeated)[0] if repeated else Facts.joined([])
            details = PropertyGraphDetails(
                {}, {}, facts, np.array([counts[each] for each in repeated], dtype=int)
            )
            graph = replace(graph, property_graph=details)
        return Context(Snapshot(graph), executor or Threads(1))

    def check(self, **arguments):
        return check_graph(self.context(), **arguments)

    def findings(self, **arguments):
        return {(each.kind, *each.triple): each for each in self.check(**arguments).findings}


def firm(seed=0):
    """120 people in 6 teams. Person i reports to person i // 3, and has a partner."""
    rng = random.Random(seed)
    world = SampleGraph()
    for number in range(6):
        world.add(f"team{number}", "Team", code=f"T{number}")
    for number in range(120):
        team = rng.randrange(6)
        city = number % 6
        hired = 1980 + number // 4
        world.add(
            f"p{number}",
            "Person",
            email=f"user{number}@firm.example",
            badge=f"B-{rng.randrange(10, 99)}{number:03}",
            zip=f"{10 + city}{number % 12:02}5",
            city=CITIES[city],
            grade=rng.choice(["junior", "senior", "principal"]),
            team=f"T{team}",
            hired=hired,
            promoted=hired + rng.randrange(1, 4 if number > 12 else 2),
            salary=round(rng.lognormvariate(10, 0.4), 2),
        )
        if number % 2:
            world.properties[f"p{number}"].update(lat=rng.uniform(40, 50), lon=rng.uniform(0, 20))
        world.link(f"p{number}", "MEMBER_OF", f"team{team}")
        world.link(f"p{number}", "PARTNER", f"p{119 - number}")
        if number:
            world.link(f"p{number}", "REPORTS_TO", f"p{number // 3}")
    return world
