"""Small graphs for tests."""

import random

from kbgraph.formats.sources import read_statements
from kbgraph.graph.graph import Graph
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.method import Context
from kbgraph.shards import Threads

NO_FLOORS = {"min_head_size": 1, "min_head_coverage": 0, "min_pca": 0}


def random_facts(seed, entities=7, relations=3, facts=22):
    """Dense, with self-loops, facts in both directions and several relations on one pair."""
    rng = random.Random(seed)
    names, predicates = [f"e{i}" for i in range(entities)], [f"r{i}" for i in range(relations)]
    found = set()
    while len(found) < facts:
        subject, target = rng.choice(names), rng.choices(names, [1 / (i + 1) for i in range(entities)])[0]
        found.add((subject, rng.choice(predicates), target))
        if rng.random() < 0.3:
            found.add((subject, rng.choice(predicates), target))
        if rng.random() < 0.2:
            found.add((target, rng.choice(predicates), subject))
    return sorted(found)


def families(count=150):
    """Couples with a child and a home town. Three families in ten lack a fact, which is withheld."""
    facts, withheld = [], []
    for i in range(count):
        wife, husband, child, town = f"wife{i}", f"husband{i}", f"child{i}", f"town{i % 40}"
        facts += [(wife, "marriedTo", husband), (wife, "hasChild", child), (wife, "livesIn", town)]
        rest = [(husband, "marriedTo", wife), (husband, "hasChild", child), (husband, "livesIn", town)]
        for position, fact in enumerate(rest):
            (withheld if i % 10 == position else facts).append(fact)
    return facts, withheld


def write_tsv(path, facts):
    path.write_text("".join("\t".join(fact) + "\n" for fact in facts), encoding="utf-8")
    return path


def snapshot_of(triples):
    return Snapshot(Graph.from_statements(read_statements([triples])))


def context_of(triples, threads=1):
    return Context(snapshot_of(triples), Threads(threads))
