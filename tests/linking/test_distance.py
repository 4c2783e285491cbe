import random
from itertools import combinations

import numpy as np
import pytest

from kbgraph.api.linking import link
from kbgraph.linking.distance.distances import TargetIndex
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.distance.source_patterns import Instance, closed_frequent_patterns
from kbgraph.linking.entity_sources import find_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.shards import Threads
from tests.linking.small_graphs import graph_of, pairs, write
from tests.reference import linking as reference


def nearest(entities, instances, weights, executor=None):
    """To the entities of the last source, with the same attribute weights in each source."""
    graph = graph_of(entities)
    sources = find_sources(graph, LinkSettings(), dict)
    words = EntityWords(graph, sources)
    vector = np.array([weights.get(name, 0) for name in words.attributes.names], dtype=float)
    members = {
        source: graph.entities.ids_of(names) for source, names in enumerate(zip(*instances, strict=True))
    }
    target = TargetIndex(words, sources.entities(len(sources.names) - 1), vector)
    near = target.nearest(members, dict.fromkeys(members, vector), executor or Threads(1))
    return near, graph.entities.take(near.candidate)


def test_figure_3_of_the_paper_on_workers(celery_executor):
    entities = {
        "http://a/y": {"att1": "w1 w2 w3 w4 w5", "att2": "w6 w7 w8"},
        "http://b/y": {"att3": "w1 w2 w7 w8 w9"},
        "http://c/c1": {"att4": "w1 w6 w7", "att5": "w1 w8 w12"},
        "http://c/c2": {"att4": "w1 w2 w7 w10 w14 w15", "att5": "w7 w14 w16"},
        "http://c/ck": {"att4": "w16 w18 w20", "att5": "w18"},
    }
    weights = {f"att{number}": 1 for number in range(1, 6)}
    near, names = nearest(entities, [("http://a/y", "http://b/y")], weights, celery_executor)
    assert names == ["http://c/c1", "http://c/c2"]
    assert list(1 / near.closeness) == [1 / 4, 1 / 4]
    assert list(near.outside) == [1 / 3, 1 / 5]
    assert list(near.ties) == [1, 1]


def random_entity(chance, attributes, vocabulary):
    return {
        name: {f"w{chance.randrange(vocabulary)}" for _ in range(chance.randint(1, 3))} for name in attributes
    }


def as_texts(entities):
    return {
        name: {key: " ".join(sorted(words)) for key, words in some.items()} for name, some in entities.items()
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_nearest_candidates_are_those_of_the_definition(seed):
    chance, hosts = random.Random(seed), "abc"[: 1 + seed % 3]
    weights = {"p": 1, "q": 0.5, "r": 0.25, "dropped": 0}
    entities = {
        f"http://{host}/{number}": random_entity(chance, weights, 10 + 3 * seed)
        for host in hosts + "z"
        for number in range(25)
    }
    instances = [[f"http://{host}/{number}" for host in hosts] for number in range(25)]
    candidates = {name: entity for name, entity in entities.items() if "//z/" in name}
    near, names = nearest(as_texts(entities), instances, weights)
    for number, members in enumerate(instances):
        expected = reference.nearest([entities[name] for name in members], candidates, weights)
        rows = np.flatnonzero(near.instance == number)
        assert (near.ties[rows[0]] if len(rows) else 0) == len(expected)
        assert {names[row] for row in rows[: len(expected)]} <= expected


@pytest.mark.parametrize("seed", range(30))
def test_patterns_are_the_closed_frequent_ones(seed):
    chance = random.Random(seed)
    edges = {edge: chance.random() for edge in chance.sample(list(combinations(range(5), 2)), 7)}
    shapes = [frozenset(edge for edge, share in edges.items() if chance.random() < share) for _ in range(30)]
    found = closed_frequent_patterns([Instance({}, shape) for shape in shapes])
    assert found == reference.closed_frequent_patterns(shapes)


def test_weights_are_ranks_over_instances(tmp_path):
    chance = random.Random(1)
    entities = {
        f"http://{host}/{host}{n}": random_entity(chance, "pq", 5) for host in "abc" for n in range(30)
    }
    links = [(f"http://a/a{n}", f"http://{host}/{host}{n}") for n in range(30) for host in "bc"]
    (pattern,) = link(write(tmp_path / "all.nt", as_texts(entities), links), method="distance").patterns
    assert (pattern.edges, pattern.instances) == ((("a", "b"), ("a", "c")), 30)
    instances = [{host: entities[f"http://{host}/{host}{n}"] for host in "abc"} for n in range(30)]
    found = {(source, attribute[-1]): weight for source, attribute, weight in pattern.weights}
    assert found == pytest.approx(reference.attribute_weights(instances))


def test_missing_sources_are_filled_in_turn_and_ties_go_to_review(tmp_path):
    names = ["ada", "bob", "cy", "di", "eve", "flo"]
    entities = {f"http://{host}/{host}{n}": {"name": name} for host in "abc" for n, name in enumerate(names)}
    entities["http://c/twin"] = {"name": "flo"}
    links = [(f"http://a/a{n}", f"http://{host}/{host}{n}") for n in range(4) for host in "bc"]
    found = link(
        write(tmp_path / "all.nt", entities, [*links, ("http://a/a5", "http://b/b5")]), method="distance"
    )
    assert pairs(found.believed) == set(combinations(["http://a/a4", "http://b/b4", "http://c/c4"], 2))
    assert {each.object for each in found.doubtful} == {"http://c/c5", "http://c/twin"}
    assert all("exactly as near" in each.against[0].text for each in found.doubtful)
    assert found.believed[0].evidence[0].subject_values == ("eve",)


def test_a_word_that_everyone_has_counts_but_brings_no_candidates():
    entities = {f"http://{host}/{n}": {"name": f"common n{n}"} for host in "az" for n in range(1500)}
    near, names = nearest(entities, [(f"http://a/{n}",) for n in range(1500)], {"name": 1})
    assert names == [f"http://z/{n}" for n in range(1500)]
    assert set(near.closeness) == {2}
