"""Associations, aConf and amendments, straight from their definitions. A literal is a name in quotes."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations

PARTS = ("subject", "predicate", "object")


def baskets_of(triples, configuration):
    context, target = map(PARTS.index, configuration.split("-"))
    baskets = defaultdict(set)
    for triple in triples:
        baskets[triple[context]].add(triple[target])
    return dict(baskets)


def count(baskets, *items):
    return sum(basket.issuperset(items) for basket in baskets.values())


def associations(triples, configuration, max_atoms, min_support, min_confidence):
    """(antecedents, consequent) → support, body size and head size."""
    baskets = baskets_of(triples, configuration)
    items, passing = sorted(set().union(*baskets.values())), {}
    for body in (body for size in range(1, max_atoms) for body in combinations(items, size)):
        if (body_size := count(baskets, *body)) >= min_support:
            for head in set(items) - set(body):
                support = count(baskets, head, *body)
                if support >= min_support and support / body_size >= min_confidence:
                    passing[body, head] = (support, body_size, count(baskets, head))
    return {
        (body, head): counts
        for (body, head), counts in passing.items()
        if not any((part, head) in passing for size in range(len(body)) for part in combinations(body, size))
    }


def aconf(baskets, given, item, floor, *, itself=1):
    def confidence(antecedent):
        support = count(baskets, antecedent, item)
        return Fraction(support, count(baskets, antecedent)) if support >= floor else 0

    return Fraction(sum(itself if each == item else confidence(each) ** 2 for each in given), len(given))


def amendments(triples, rules, floor=2, delta=0):
    """Each new triple with its predicate's share of the ratings. `rules` are (antecedents, consequent)."""
    schemas, found = baskets_of(triples, "subject-predicate"), {}
    for subject, objects in baskets_of(triples, "subject-object").items():
        for body, head in rules:
            if objects.issuperset(body) and head not in {*objects, subject} and not head.startswith('"'):
                uses = Counter(predicate for _, predicate, target in triples if target == head)
                ratings = {each: aconf(schemas, schemas[subject], each, floor) for each in uses}
                best = min(uses, key=lambda each: (-ratings[each], -uses[each], each))
                if ratings[best] > delta:
                    found[subject, best, head] = ratings[best] / sum(ratings.values())
    return found
