"""Small graphs for tests."""

import random

from kbgraph.formats.triple_sources import read_statements
from kbgraph.graph.graph import Graph
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context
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


def society(people=900, seed=0):
    """Big and regular enough to train on. A town settles most things about a person, and a club little."""
    rng, facts = random.Random(seed), set()
    for town in range(60):
        facts.add((f"town{town}", "inCountry", f"country{town % 12}"))
    for person in range(0, people, 2):
        town = rng.randrange(60)
        for one, other in ((person, person + 1), (person + 1, person)):
            facts.add((f"person{one}", "marriedTo", f"person{other}"))
            facts.add((f"person{one}", "livesIn", f"town{town}"))
            facts.add((f"person{one}", "citizenOf", f"country{town % 12}"))
            facts.add(
                (f"person{one}", "speaks", f"language{town % 4 if rng.random() < 0.8 else rng.randrange(9)}")
            )
            facts.add((f"person{one}", "memberOf", f"club{rng.randrange(70)}"))
    return sorted(facts)


def hide(facts, share=0.1, seed=1):
    rng = random.Random(seed)
    hidden = {fact for fact in facts if rng.random() < share}
    return [fact for fact in facts if fact not in hidden], hidden
