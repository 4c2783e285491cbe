import random
from collections import Counter
from itertools import combinations

import pytest
from rdflib import Literal

from kbgraph.analysis.load_files import graph_of
from kbgraph.formats.triple_sources import as_sources, read_statements
from kbgraph.graph.labels import Labels
from kbgraph.graph.read_options import DEFAULT_READING
from kbgraph.reporting.graph_schema import schema_of
from kbgraph.reporting.grid_layout import place_on_grid


def schema_for(triples):
    graph = graph_of(read_statements(as_sources(triples)), DEFAULT_READING)
    return schema_of(graph, Labels(graph))


@pytest.mark.parametrize("seed", range(5))
def test_the_counts_are_those_of_a_plain_count(seed):
    chance = random.Random(seed)
    label_of = {f"n{number}": chance.choice(["A", "B", "C", None]) for number in range(60)}
    nodes = list(label_of)
    values = {(chance.choice(nodes), chance.choice("pqr"), Literal(chance.randrange(3))) for _ in range(150)}
    values |= {(node, "id", Literal(node)) for node in nodes}
    links = {(chance.choice(nodes), chance.choice("XY"), chance.choice(nodes)) for _ in range(120)}
    types = {(node, "rdf:type", label) for node, label in label_of.items() if label}
    schema = schema_for([*values, *links, *types])

    assert (schema.nodes, schema.relationships, schema.values) == (60, len(links), len(values))
    assert {each.label: each.nodes for each in schema.labels} == Counter(label_of.values())
    holders = Counter((label_of[node], key) for node, key in {value[:2] for value in values})
    assert {
        (label.label, each.key): each.nodes for label in schema.labels for each in label.properties
    } == holders
    found = {
        (schema.labels[each.source].label, each.name, schema.labels[each.target].label): each.count
        for each in schema.connections
    }
    assert found == Counter((label_of[start], kind, label_of[end]) for start, kind, end in links)


def test_a_label_that_all_have_or_that_lies_within_another_is_not_drawn():
    members = {
        "Thing": range(40),
        "Person": range(20),
        "Human": range(20),
        "Actor": range(8),
        "Film": range(20, 40),
    }
    schema = schema_for(
        [(f"n{node}", "rdf:type", label) for label, nodes in members.items() for node in nodes]
    )
    assert [schema.labels[position].name for position in schema.drawn] == ["Film", "Human"]
    assert schema.label_count == 5


def test_a_tree_is_laid_out_with_short_lines_that_do_not_cross():
    lines = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (2, 6), (3, 7)]
    places = place_on_grid(8, lines)
    assert len(set(places)) == 8 and places == place_on_grid(8, lines)
    ends = [(complex(*places[start]), complex(*places[end])) for start, end in lines]
    assert all(abs(start - end) < 1.5 for start, end in ends)
    assert all(sum(one) != sum(other) for one, other in combinations(ends, 2))  # no common middle
