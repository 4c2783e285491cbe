"""Horn rules, by writing down every possible rule and counting it."""

import math
from collections import Counter
from itertools import combinations, permutations, product

from kbgraph.rules.clause import Atom, canonical, is_variable
from tests.reference.matching import Facts


def horn_rules(
    triples,
    max_atoms=3,
    min_support=1,
    min_head_coverage=0.01,
    min_head_size=100,
    min_confidence=0,
    min_pca=0.1,
    constants=False,
    distinct=False,
):
    """Maps each clause to its support, body size and PCA body size."""
    facts, supported = Facts(triples), {}
    for relation, pairs in facts.pairs.items():
        if len(pairs) < min_head_size:
            continue
        floor = max(1, min_support, math.ceil(min_head_coverage * len(pairs)))
        clauses = set(_closed_clauses(facts, relation, max_atoms))
        if constants:
            clauses |= set(_clauses_with_constants(facts, relation, min_head_size, distinct))
        for clause in clauses:
            if len(clause.body) < max_atoms:
                counts = facts.counts(clause.head, clause.body, distinct)
                if counts[0] >= floor:
                    supported[clause] = counts

    def is_output(clause, support, body_size, pca_body_size):
        parts = (
            canonical(clause.head, part)
            for n in range(1, len(clause.body))
            for part in combinations(clause.body, n)
        )
        best_part = max(
            (supported[part][0] / supported[part][2] for part in parts if part in supported), default=-1
        )
        pca = support / pca_body_size
        return pca >= min_pca and pca > best_part and support / body_size >= min_confidence

    return {clause: counts for clause, counts in supported.items() if is_output(clause, *counts)}


def _atoms(facts, one, other):
    return [Atom(s, relation, o) for relation in facts.pairs for s, o in ((one, other), (other, one))]


def _closed_clauses(facts, relation, max_atoms):
    head = Atom("?a", relation, "?b")
    variables = ("?a", "?b", "?z", "?w")[:max_atoms]
    atoms = [Atom(s, p, o) for s, o in permutations(variables, 2) for p in facts.pairs if (s, p, o) != head]
    for length in range(1, max_atoms):
        for body in combinations(atoms, length):
            uses = Counter(term for atom in (head, *body) for term in atom[::2])
            # With so few atoms, only a pair of atoms between ?z and ?w alone can be closed but not connected.
            connected = sum({atom.subject, atom.object} == {"?z", "?w"} for atom in body) < 2
            if min(uses.values()) > 1 and connected and sum(a.predicate == relation for a in body) < 3:
                yield canonical(head, body)


def _clauses_with_constants(facts, relation, min_head_size, distinct):
    entities = {entity for pairs in facts.pairs.values() for pair in pairs for entity in pair}

    def items(variable):
        return [
            atom for entity in entities for atom in _atoms(facts, variable, entity) if facts.matches([atom])
        ]

    def varies(item, *others):
        """Its variable takes two values among the matches of the rule so far."""
        [variable] = filter(is_variable, item[::2])
        return len({match[variable] for match in facts.matches([item, *others], distinct)}) > 1

    def same_but_for_variable(one, other):
        return canonical(one, []).head == canonical(other, []).head

    head = Atom("?a", relation, "?b")
    on_a, on_b = ([i for i in items(v) if i.predicate != relation and varies(i, head)] for v in ("?a", "?b"))
    for one, other in product(on_a, on_b):
        if not same_but_for_variable(one, other) and (varies(one, head, other) or varies(other, head, one)):
            yield canonical(head, [one, other])
    for item, direct in product(on_a + on_b, _atoms(facts, "?a", "?b")):
        if direct != head:
            yield canonical(head, [item, direct])

    side = facts.functional_side(relation)
    for value, count in Counter(pair[1 - side] for pair in facts.pairs[relation]).items():
        if count < min_head_size:
            continue
        head = Atom(value, relation, "?x") if side else Atom("?x", relation, value)
        on_x = [item for item in items("?x") if item != head and varies(item, head)]
        yield from (canonical(head, [item]) for item in on_x)
        yield from (canonical(head, pair) for pair in combinations(on_x, 2) if varies(*pair, head))
        steps = _atoms(facts, "?x", "?z")
        yield from (canonical(head, pair) for pair in combinations(steps, 2))
        for step, item in product(steps, items("?z")):
            repeats_head = step == Atom(*("?z" if term == value else term for term in head))
            if step.predicate == item.predicate or repeats_head or same_but_for_variable(item, head):
                continue
            if varies(item, step, head):
                yield canonical(head, [step, item])
