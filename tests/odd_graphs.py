"""Seeded graphs of the shapes that real data has and tidy examples lack. Terms are as in N-Triples."""

import random

from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF_TYPE

TYPE, SAME_AS = f"<{RDF_TYPE}>", f"<{OWL_SAME_AS}>"


def iri(name, host="a"):
    return f"<http://{host}.example/{name}>"


def fact(subject, relation, target):
    return iri(subject), iri(relation), iri(target)


def write_nt(path, triples):
    path.write_text("".join(" ".join(triple) + " .\n" for triple in triples), encoding="utf-8")
    return path


def couples(count):
    """Exactly `count` facts of one relation, most of which can be found again from the others."""
    facts = (fact(f"e{i}", "marriedTo", f"e{i ^ 1}") for i in range(2 * count) if i % 20)
    return [next(facts) for _ in range(count)]


def tail(size, seed=0):
    """Exactly `size` facts: couples, their towns, and a third in relations of one to three facts."""
    rng, facts = random.Random(seed), dict.fromkeys(couples(size // 2))
    people = max(2, size // 2)
    facts |= dict.fromkeys(fact(f"e{i}", "livesIn", f"town{i // 2 % 9}") for i in range(size // 6))
    for relation in range(size):
        for _ in range(rng.choice([1, 1, 2, 2, 3])):
            subject = rng.randrange(people)
            target = subject if rng.random() < 0.1 else int(people * rng.random() ** 4)
            facts[fact(f"e{subject}", f"rare{relation}", f"e{target}")] = None
    return list(facts)[:size]


def unrelated(size):
    """No fact shares an entity with another, so nothing can be learned."""
    return [fact(f"e{i}", f"r{i % 3}", f"value{i}") for i in range(size)]


def hubs(*sizes):
    """A hub with each number of neighbours."""
    return [fact(f"hub{hub}", "has", f"e{i}") for hub, size in enumerate(sizes) for i in range(size)]


def loops(size):
    return [fact(f"e{i // 2 + i % 2}", f"r{i % 2}", f"e{i // 2 + i % 2}") for i in range(size)]


def only_literals(size):
    values = ['""', '"0"', '"NaN"', '"1e999"', '"-"', '"0000-00-00"', '"Ada"@en', '" "']
    return [
        (iri(f"e{i // 3}", "ab"[i // 3 % 2]), iri(f"r{i % 4}"), values[i % len(values)]) for i in range(size)
    ]


def only_types(size):
    return [(iri(f"e{i}", "ab"[i % 2]), TYPE, iri(f"Class{i % 3}")) for i in range(size)]


def only_links(size):
    return [(iri(f"e{i}"), SAME_AS, iri(f"e{i}", "b")) for i in range(size)]


def many_sources(count):
    """Each has one entity, and only the first two have a name."""
    names = [(iri("ada", f"source{i}"), iri("name"), '"Ada Lovelace"') for i in range(2)]
    return names + [(iri(f"e{i}", f"source{i}"), iri(f"r{i}"), f'"{i}"') for i in range(2, count)]


def two_sources(links, unlinked=6, seed=0):
    """Both describe the same things, with attributes that are constant, rare, absurd or missing."""
    rng, triples = random.Random(seed), only_links(links)
    for i in range(links + unlinked):
        name = "".join(rng.choices("abcdefghijklmnop", k=7))
        for host in "ab":
            place = f"{'9' * 400 if i == 1 else i % 90}N {i}E"
            values = {"name": name, "constant": 0, "year": 1900 + i % 50, "place": place, f"rare{i}": i}
            triples += [
                (iri(f"e{i}", host), iri(attribute, host), f'"{value}"')
                for attribute, value in values.items()
                if rng.random() < 0.85
            ]
    return triples
