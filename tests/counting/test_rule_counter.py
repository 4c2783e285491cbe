import random

import numpy as np
import pytest

from kbgraph.counting.rule_counter import UNLIMITED, RuleCounter
from kbgraph.rules.clause import Atom, canonical, is_variable
from kbgraph.rules.rule_encoding import clauses_of, rows_for
from kbgraph.shards import Threads
from tests.reference.graphs import random_facts, snapshot_of
from tests.reference.matching import Facts


def random_clause(rng):
    """Of any shape: with constants, dangling variables, loops and parts that are not connected."""
    while True:
        terms = ["?a", "?b", "?c", "?d", "?a", "?b", "e0", "e1"]
        body = [
            Atom(rng.choice(terms), f"r{rng.randrange(3)}", rng.choice(terms))
            for _ in range(rng.randint(1, 4))
        ]
        head = Atom(
            *rng.choice([("?a", "r0", "?b"), ("?a", "r1", "?b"), ("?a", "r1", "e0"), ("e2", "r2", "?b")])
        )
        mentioned = {term for atom in body for term in atom[::2]}
        if set(filter(is_variable, head[::2])) <= mentioned and all(
            any(map(is_variable, a[::2])) for a in body
        ):
            return canonical(head, body)


@pytest.mark.parametrize("seed", range(12))
def test_any_rule_is_counted_as_brute_force_does(seed):
    rng, distinct, facts = random.Random(seed), seed % 2 == 1, random_facts(seed, 6, 3, 26)
    snapshot, clauses = snapshot_of(facts), [random_clause(rng) for _ in range(120)]
    rows, known = rows_for(snapshot, clauses)
    assert known.all() and clauses_of(snapshot, rows) == clauses

    measurer, unlimited = RuleCounter(snapshot, Threads(2), distinct=distinct), np.full(len(rows), UNLIMITED)
    counts = (
        measurer.supports(rows),
        measurer.body_sizes(rows, unlimited),
        measurer.pca_body_sizes(rows, unlimited),
    )
    expected = [Facts(facts).counts(clause.head, clause.body, distinct) for clause in clauses]
    assert list(zip(*(column.tolist() for column in counts), strict=True)) == expected

    limited = measurer.body_sizes(rows, np.full(len(rows), 5))
    assert np.minimum(limited, 6).tolist() == np.minimum(counts[1], 6).tolist()


def test_types_restrict_variables():
    facts = random_facts(3, 6, 2, 20)
    types = [("e0", "rdf:type", "T"), ("e2", "rdf:type", "T"), ("e3", "rdf:type", "T")]
    head, body = Atom("?a", "r0", "?b"), [Atom("?a", "r1", "?z"), Atom("?z", "r0", "?b")]
    snapshot = snapshot_of(facts + types).with_types
    clause = canonical(head, body, [("?z", "T"), ("?b", "T")])
    rows, _ = rows_for(snapshot, [clause])
    assert clauses_of(snapshot, rows) == [clause]
    size = RuleCounter(snapshot, Threads(1), distinct=False).body_sizes(rows, np.array([UNLIMITED]))
    typed_body = [*body, ("?z", "rdf:type", "T"), ("?b", "rdf:type", "T")]
    assert (
        0 < size[0] == Facts(facts + types).counts(head, typed_body)[1] < Facts(facts).counts(head, body)[1]
    )
