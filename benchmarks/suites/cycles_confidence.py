"""Soft confidence beside standard and PCA confidence.

The check of the RDF2Rules paper, on dbpedia15k: hide a random 40% of the facts, mine cycles on the rest and
on all types, take the best rules by each confidence, and count their new predictions and the hits among the
hidden facts. The paper takes 500 rules of length 2 on a graph about 200 times as large, so τ is 10 here and
several cuts are shown. Ties go to the higher support. Each cell is hits / predictions (precision), summed
over three seeds. A prediction that is no hit may still be true.
"""

import random
from collections.abc import Callable
from itertools import product

import numpy as np

import kbgraph
from benchmarks.harness import Setup, table
from kbgraph.api.file_functions import context_of
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.mining.context import Context
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.rule_predictions import predictions
from kbgraph.rules.rule import Rule

Triple = tuple[str, str, str]

_HIDDEN_SHARE = 0.4
_MIN_SUPPORT = 10
_SEEDS = 3
_CASES = [*product([2], (False, True), (10, 50)), *product([3], (False, True), (50, 100, 500))]
_CONFIDENCES: dict[str, Callable[[Rule], float]] = {
    "standard": lambda rule: rule.confidence,
    "soft": lambda rule: rule.measures["soft_confidence"],
    "PCA": lambda rule: rule.pca_confidence,
}


def run(setup: Setup) -> str:
    graph = context_of(setup.graph("dbpedia15k/all.nt.gz")).snapshot.graph
    name = graph.entities.take
    relation = graph.relations.take
    facts = list(
        zip(name(graph.facts.subject), relation(graph.facts.relation), name(graph.facts.object), strict=True)
    )
    types = [(entity, RDF_TYPE, held) for entity, held in zip(*map(name, graph.types), strict=True)]

    totals = np.zeros((len(_CASES), len(_CONFIDENCES), 2), dtype=np.int64)
    for seed in range(_SEEDS):
        hidden = set(random.Random(seed).sample(facts, round(_HIDDEN_SHARE * len(facts))))
        visible = [*(fact for fact in facts if fact not in hidden), *types]
        context = context_of(visible)
        mined = kbgraph.mine(visible, method="cycles", min_support=_MIN_SUPPORT)
        for row, (atoms, typed, count) in enumerate(_CASES):
            rules = [rule for rule in mined if len(rule.body) < atoms and (typed or not rule.clause.types)]
            for column, confidence in enumerate(_CONFIDENCES.values()):
                best = sorted(rules, key=lambda rule: (-confidence(rule), -rule.support, rule.clause))[:count]
                predicted = _predicted(context, best)
                totals[row, column] += len(predicted & hidden), len(predicted)
    rows = [
        [
            atoms,
            "yes" if typed else "no",
            count,
            *(f"{hits:,} / {made:,} ({hits / made:.1%})" for hits, made in cells),
        ]
        for (atoms, typed, count), cells in zip(_CASES, totals.tolist(), strict=True)
    ]
    return table(["atoms", "typed rules", "best rules", *_CONFIDENCES], rows)


def _predicted(context: Context, rules: list[Rule]) -> set[Triple]:
    most = max(rule.body_size for rule in rules) + 1
    book = RuleIndex(context.snapshot, rules)
    facts = predictions(book, context.executor, np.arange(len(book.rules)), most)
    graph = context.snapshot.graph
    names = (
        graph.entities.take(facts.subject),
        graph.relations.take(facts.relation),
        graph.entities.take(facts.object),
    )
    return set(zip(*names, strict=True))
