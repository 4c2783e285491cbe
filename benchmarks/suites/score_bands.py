"""How often each band of scores is right.

`kbgraph.propose` on graphs that are complete but for known facts. Family lacks its validation and test facts,
which are a sixth of it. The others lack a random share. A small graph is the facts among the entities
nearest to a random one, and is too small to train on. It has few rules, so its row adds up ten such graphs.
Each cell is the number of proposals and the share of them that is right.
"""

import random
from collections import defaultdict
from itertools import pairwise

import numpy as np

import kbgraph
from benchmarks.harness import Setup, table
from kbgraph.analysis.load_files import listed_triples, load_snapshot
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.triple_ids import decoded

_BANDS = (0.05, 0.25, 0.5, 0.75, 0.9, 1.0)
_SMALL = 1500
_SMALL_GRAPHS = 10


def run(setup: Setup) -> str:
    train, *held_out = (
        listed_triples(setup.graph(f"family/{part}.tsv.gz")) for part in ("train", "valid", "test")
    )
    family = sorted({*train, *held_out[0], *held_out[1]})
    graph = load_snapshot(setup.graph("royal92/royal92.ttl.gz")).graph
    royal = decoded(graph, graph.facts)
    seeds = range(_SMALL_GRAPHS)
    cases = {
        "family": ([train], family),
        "royal92 less 10%": ([_without(royal, 0.1)], royal),
        "royal92 less 1%": ([_without(royal, 0.01)], royal),
        "small family less 15%": ([_without(_neighbourhood(family, seed), 0.15) for seed in seeds], family),
        "small royal92 less 10%": ([_without(_neighbourhood(royal, seed), 0.1) for seed in seeds], royal),
    }
    rows = []
    for name, (graphs, whole) in cases.items():
        proposals = [each for visible in graphs for each in kbgraph.propose(visible, top=10_000)]
        true = set(whole)
        is_right = np.array([each.triple in true for each in proposals])
        band = np.digitize([each.score for each in proposals], _BANDS)
        outcomes = (is_right[band == number] for number in range(1, len(_BANDS)))
        cells = (f"{len(each):,}: {each.mean():.0%}" if len(each) else "" for each in outcomes)
        rows.append([name, sum(map(len, graphs)) // len(graphs), *cells])
    bands = (f"{low} to {high}" for low, high in pairwise(_BANDS))
    return table(["graph", "facts", *bands], rows)


def _without(facts: list[Triple], share: float) -> list[Triple]:
    generator = random.Random(0)
    return [fact for fact in facts if generator.random() >= share]


def _neighbourhood(facts: list[Triple], seed: int) -> list[Triple]:
    """Grows breadth first from random entities, until it has about _SMALL facts."""
    touching = defaultdict(list)
    for fact in facts:
        touching[fact[0]].append(fact)
        touching[fact[2]].append(fact)
    starts = iter(random.Random(seed).sample(sorted(touching), len(touching)))
    waiting: list[str] = []
    reached = set()
    kept: set[Triple] = set()
    while len(kept) < _SMALL:
        entity = waiting.pop(0) if waiting else next(starts)
        if entity not in reached:
            reached.add(entity)
            kept |= {fact for fact in touching[entity] if {fact[0], fact[2]} <= reached}
            waiting += [end for fact in touching[entity] for end in (fact[0], fact[2])]
    return sorted(kept)
