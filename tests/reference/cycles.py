"""RDF2Rules by the definitions: try every sequence of steps on every sequence of entities."""

from collections import Counter, defaultdict
from itertools import pairwise, product

from kbgraph.rules.clause import Atom, canonical
from tests.reference.matching import Facts


def walks(facts, steps):
    """Every sequence of entities that the steps, each (predicate, backward), lead along."""
    found = None
    for predicate, backward in steps:
        onward = defaultdict(list)
        for pair in facts.pairs[predicate]:
            onward[pair[backward]].append(pair[not backward])
        starts = [(entity,) for entity in onward] if found is None else found
        found = [(*walk, entity) for walk in starts for entity in onward[walk[-1]]]
    return found


def all_distinct(tuples):
    return [each for each in tuples if len(set(each)) == len(each)]


def is_skipped(steps):
    def turns_back(path):
        return any(one == (other[0], not other[1]) for one, other in pairwise(path))

    return all(turns_back(steps[cut:] + steps[:cut]) for cut in range(len(steps)))


def cycle_rules(triples, types=(), *, max_atoms=3, min_support=50, top_types=1):
    """For each clause: support, body size, PCA body size, instances, sup_var and soft confidence."""
    facts, types_of, members = Facts(triples), defaultdict(set), defaultdict(set)
    for entity, name in types:
        types_of[entity].add(name)
        members[name].add(entity)

    def fitting(tuples, chosen):
        return [
            t for t in tuples if all(c is None or c in types_of[e] for e, c in zip(t, chosen, strict=True))
        ]

    def options(entities):
        held = Counter(name for entity in entities for name in types_of[entity])
        best = sorted(held, key=lambda name: (-held[name], name))[:top_types]
        return [None, *(name for name in best if held[name] >= min_support)]

    rules, predicates = {}, sorted(facts.pairs)
    for length in range(2, max_atoms + 1):
        # Each rule of each cycle has one reading that ends with its head, walked backwards.
        for body, head in product(product(product(predicates, (False, True)), repeat=length - 1), predicates):
            matches, known = all_distinct(walks(facts, body)), facts.pairs[head]
            instances = [match for match in matches if (match[0], match[-1]) in known]
            if len(instances) < min_support or is_skipped([*body, (head, True)]):
                continue
            side = facts.functional_side(head)
            described = {pair[side] for pair in known}
            variables = ["?a", *["?z", "?w"][: length - 2], "?b"]
            atoms = [
                Atom(end, predicate, start) if backward else Atom(start, predicate, end)
                for (predicate, backward), start, end in zip(body, variables, variables[1:], strict=False)
            ]
            for chosen in product(*(options(set(column)) for column in zip(*instances, strict=True))):
                pairs = {(match[0], match[-1]) for match in fitting(matches, chosen)}
                kept, support = fitting(instances, chosen), len(pairs & known)
                excused = sum(
                    max((len(members[c] & described) / len(members[c]) for c in types_of[entity]), default=0)
                    for entity in {pair[side] for pair in pairs} - described
                )
                typed = [(variable, name) for variable, name in zip(variables, chosen, strict=True) if name]
                rules[canonical(Atom("?a", head, "?b"), atoms, typed)] = (
                    support,
                    len(pairs),
                    sum(pair[side] in described for pair in pairs),
                    len(kept),
                    min(len({each[place] for each in kept}) for place in range(length)),
                    round(support / (len(pairs) - excused), 9) if support else 0,
                )
    return rules
