"""Suspects that only the ranker doubts.

The ranker's part of `kbgraph check`, without the constraints, on the facts of royal92. A planted error is a
fact whose object is replaced by that of another fact of its relation. The last row then deletes 11 other
facts; "kept" is how many of the first 20 suspects of the row above are still listed.
"""

import random

from benchmarks.harness import Setup, table
from kbgraph.analysis.check_facts import find_suspects
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.mine_rules import default_rules
from kbgraph.analysis.propose_facts import BELIEVED
from kbgraph.api.file_functions import context_of
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.triple_ids import decoded

_PLANTED = 30
_EDITS = 11


def run(setup: Setup) -> str:
    graph = load_snapshot(setup.graph("royal92/royal92.ttl.gz")).graph
    facts = decoded(graph, graph.facts)
    generator = random.Random(0)
    chosen = generator.sample(facts, _PLANTED + _EDITS)
    wrong = {
        (subject, predicate, generator.choice([fact[2] for fact in facts if fact[1] == predicate]))
        for subject, predicate, _ in chosen[:_PLANTED]
    } - set(facts)
    cases = {
        "as published": set(facts),
        f"{len(wrong)} errors planted": wrong | set(facts) - set(chosen[:_PLANTED]),
        f"and {_EDITS} facts deleted": wrong | set(facts) - set(chosen),
    }
    rows = []
    first: set[Triple] = set()
    for name, stored in cases.items():
        context = context_of(sorted(stored))
        suspects = find_suspects(context, default_rules(context), top=1000).proposals
        listed = {each.triple for each in suspects}
        believed = {each.triple for each in suspects if each.score >= BELIEVED}
        counts = (len(some) for each in (listed, believed) for some in (each, each & wrong))
        rows.append([name, *counts, f"{len(first & listed)} of {len(first)}" if first else ""])
        first = {each.triple for each in suspects[:20]}
    return table(["royal92", "listed", "of those, planted", "0.5 or more", "of those, planted", "kept"], rows)
