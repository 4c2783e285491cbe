"""Relation composition by the definitions, with every tuple listed."""

from itertools import product

from kbgraph.rules.clause import Atom, canonical
from tests.reference.cycles import all_distinct, walks
from tests.reference.matching import Facts


def path_tuples(triples, hops):
    """For each clause that holds at all: the tuples of the whole rule, and those of its body."""
    facts, found = Facts(triples), {}
    predicates, variables = sorted(facts.pairs), [f"?e{i}" for i in range(hops + 1)]
    for body in product(predicates, repeat=hops):
        matches = all_distinct(walks(facts, [(predicate, False) for predicate in body]))
        atoms = list(map(Atom, variables, body, variables[1:]))
        for head, (subject, target) in product(predicates, [(0, -1), (-1, 0)]):
            if holding := {
                match for match in matches if (match[subject], match[target]) in facts.pairs[head]
            }:
                found[canonical(Atom(variables[subject], head, variables[target]), atoms)] = holding, matches
    return found


def path_rules(triples, *, max_atoms=3, min_support=100):
    """For each clause: support, body size, PCA body size, weight, path confidence and relative support."""
    facts, rules = Facts(triples), {}
    for hops in range(2, max_atoms):
        found = path_tuples(triples, hops)
        total = sum(len(holding) for holding, _ in found.values())
        for clause, (holding, matches) in found.items():
            if (weight := len(holding)) >= min_support:
                counts = facts.counts(clause.head, clause.body, distinct=True)
                rules[clause] = (*counts, weight, weight / len(matches), weight / total)
    return rules


def shortcuts(triples, steps):
    """Precision and recall for each (predicate, backward) that gives any of the chain's answers."""
    facts = Facts(triples)
    wanted = {(match[0], match[-1]) for match in all_distinct(walks(facts, steps))}
    given = {step: set(walks(facts, [step])) for step in product(sorted(facts.pairs), (False, True))}
    return {
        step: (len(pairs & wanted) / len(pairs), len(pairs & wanted) / len(wanted))
        for step, pairs in given.items()
        if pairs & wanted
    }
