"""The paper's definitions, read as directly as possible. An entity maps each attribute to a set of words."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

EPSILON = Fraction(1, 10**12)


def is_connected(edges):
    reached = set(edges[0])
    for _ in edges:
        reached |= {source for edge in edges if reached & set(edge) for source in edge}
    return all(set(edge) <= reached for edge in edges)


def closed_frequent_patterns(shapes):
    links = Counter(edge for shape in shapes for edge in shape)
    support = {
        frozenset(edges): sum(set(edges) <= shape for shape in shapes)
        for size in range(1, len(links) + 1)
        for edges in combinations(links, size)
        if is_connected(edges)
    }
    return {
        pattern: count
        for pattern, count in support.items()
        if count >= min(Fraction(links[edge], 5) for edge in pattern)
        and not any(pattern < larger and count == other for larger, other in support.items())
    }


def words_of(entity, weights=None):
    return {word for name, words in entity.items() if weights is None or weights.get(name) for word in words}


def attribute_weights(instances):
    """An instance maps each source to an entity."""
    rank = Counter()
    for members in instances:
        shared = set.intersection(*map(words_of, members.values()))
        for source, entity in members.items():
            for name, words in entity.items():
                rank[source, name] += len(words & shared)
    return {key: count / len(instances) for key, count in rank.items() if count}


def d(members, candidate, weights):
    own = words_of(candidate, weights)
    shared = own.intersection(*(words_of(member, weights) for member in members))
    if not shared:
        return None
    length = 1 / sum(
        Fraction(weights.get(name, 0)) * len(shared & words) for name, words in candidate.items()
    )
    return length - EPSILON / (1 + len(own - shared))


def nearest(members, candidates, weights):
    """The names of the candidates at the shortest distance."""
    keys = {name: d(members, candidate, weights) for name, candidate in candidates.items()}
    if all(key is None for key in keys.values()):
        for name, candidate in candidates.items():
            alone = [each for member in members if (each := d([member], candidate, weights)) is not None]
            keys[name] = (-len(alone), sum(alone)) if alone else None
    found = {name: key for name, key in keys.items() if key is not None}
    return {name for name, key in found.items() if key == min(found.values())}


def longest_common_subsequence(one, other):
    row = [0] * (len(other) + 1)
    for letter in one:
        before = row[:]
        for at, theirs in enumerate(other):
            row[at + 1] = before[at] + 1 if letter == theirs else max(before[at + 1], row[at])
    return row[-1]
