import random
from itertools import product

import numpy as np
import pyarrow as pa
import pytest

from kbgraph.analysis.load_files import load_snapshot
from kbgraph.graph.graph import Graph
from kbgraph.graph.merge_entities import merge_same_as, smallest_in_cluster
from kbgraph.linking.clusters import pairs_from
from kbgraph.linking.entity_sources import has_several_sources
from kbgraph.linking.learned.inverted_index import search
from kbgraph.linking.learned.one_to_one import match_probabilities
from kbgraph.linking.learned.text_similarity import value_similarity, word_coverage
from kbgraph.linking.quantities import parse_quantities
from kbgraph.linking.sparse import matrix, overlap, rows_of
from kbgraph.linking.text_features import Texts
from tests.linking.small_graphs import graph_of
from tests.reference.linking import longest_common_subsequence


def strings(texts):
    return pa.array(texts, pa.large_string())


def random_matrix(seed, shape):
    chance = np.random.default_rng(seed)
    dense = chance.random(shape) * (chance.random(shape) < 0.2)
    return dense, matrix(*np.nonzero(dense), shape, dense[dense > 0])


def all_pairs(count, other_count):
    return np.array(list(product(range(count), range(other_count))), np.int32).T.copy()


@pytest.mark.parametrize("seed", range(3))
def test_search_and_overlap_agree_with_dense_products(seed):
    (one, queries), (other, documents) = random_matrix(seed, (20, 30)), random_matrix(seed + 9, (60, 30))
    products = one @ other.T
    assert search(queries, documents, 4).score == pytest.approx(-np.sort(-products)[:, :4], abs=1e-5)
    found = overlap(rows_of(queries), rows_of(documents), *all_pairs(20, 60))
    assert found.product == pytest.approx(products.ravel(), abs=1e-5)


def test_similarities_agree_with_their_definitions():
    chance = random.Random(0)
    words = ["".join(chance.choices("abc", k=chance.randint(1, 64))) for _ in range(20)]
    texts, own = Texts(strings(words)), rows_of(matrix(np.arange(20), np.arange(20), (20, 20)))
    found = value_similarity(own, own, *all_pairs(20, 20), rows_of(texts.trigrams), texts.spellings)
    expected = [2 * longest_common_subsequence(a, b) / len(a + b) for a, b in product(words, words)]
    assert found.letters == pytest.approx(expected)
    assert found.trigrams == pytest.approx((texts.trigrams @ texts.trigrams.T).toarray().ravel(), abs=1e-5)


def test_words_are_covered_in_any_order_and_by_initials_but_codes_only_exactly():
    texts = Texts(strings(["Ada Lovelace", "LOVELACE, Ada", "A. Lovelace", "500", "5000", ""]))
    words, (rows, columns) = rows_of(texts.words), np.array([[0, 0, 3, 0], [1, 2, 4, 5]], np.int32)
    found = word_coverage(words, words, rows, columns, texts.word_spellings).left
    assert found == pytest.approx([1, 0.8, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "spellings",
    [
        ("São Paulo", "SAO PAULO", "Sa\u0303o-Paulo"),
        ("Москва", "Moskva"),
        ("北京", "Beijing"),
        ("KX-TG 10", "kxtg10"),
    ],
)
def test_spellings_of_one_text_are_equal(spellings):
    *same, other = Texts(strings([*spellings, "other"])).whole
    assert len(set(same)) == 1
    assert other not in same


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (
            ["$1,299.50", "12,5", "5,765 sq km", "+3", "-1e3", "EUR 7", "n/a"],
            [[1299.5, 12.5, 5765, 3, -1000, 7, np.nan]],
        ),
        (["2001-07-01T10:00:00Z", "1 July 2001", "Jul 1, 2001", "01.07.2001"], [[2001.5] * 4]),
        (["7/1/2001", "1/13/2001"], [[2001.5, 2001 + 12 / 372]]),
        (
            ["POINT(2.5 -48.5)", "-48.5, 2.5", "48 30 S, 2 30 E", "48°30′0″S 2°30′0″E"],
            [[-48.5] * 4, [2.5] * 4],
        ),
    ],
)
def test_quantities_are_read_from_text(texts, expected):
    assert np.array(parse_quantities(strings(texts)).parts) == pytest.approx(np.array(expected), nan_ok=True)


def test_names_are_no_quantities():
    assert parse_quantities(strings(["Route 66", "Apollo 11", "1e999", ""])) is None


def test_probabilities_are_exact_where_competing_pairs_form_no_loop():
    pairs, odds = [(0, 0), (0, 1), (1, 1), (2, 1), (2, 2), (3, 3)], np.array([2, 5, 9, 0.5, 3, 0.1])
    matchings = [
        taken
        for taken in map(np.array, product([False, True], repeat=len(pairs)))
        if all(len(set(ends)) == len(ends) for ends in np.array(pairs)[taken].T)
    ]
    expected = np.average(matchings, axis=0, weights=[odds[taken].prod() for taken in matchings])
    assert match_probabilities(*np.array(pairs).T, np.log(odds), 1.0) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_clusters_are_connected_components(seed):
    links = np.random.default_rng(seed).integers(40, size=(30, 2)).tolist()
    smallest = list(range(40))
    for _, (one, other) in product(range(40), links):
        smallest[one] = smallest[other] = min(smallest[one], smallest[other])
    assert smallest_in_cluster(pairs_from(links), 40).tolist() == smallest


def test_merging_gives_a_cluster_all_facts_under_its_smallest_name():
    facts = [("b", "knows", "x"), ("c", "knows", "x"), ("x", "knows", "c"), ("c", "rdf:type", "Person")]
    merged = merge_same_as(load_snapshot([*facts, ("c", "owl:sameAs", "b"), ("c", "owl:sameAs", "a")]).graph)
    assert list(merged.entities) == ["Person", "a", "x"]
    assert np.array(merged.facts).T.tolist() == [[0, 1, 2], [0, 2, 1]]
    assert np.array(merged.types).T.tolist() == [[1, 0]]
    assert (merged.type_predicates, len(merged.same_as.subject)) == ({"rdf:type"}, 0)
    literals = merge_same_as(graph_of({"a": {"n": "1"}, "b": {"n": "1", "m": "2"}}, [("b", "a")])).literals
    assert (literals.subject.tolist(), literals.text["object"].to_pylist()) == ([0, 0], ["2", "1"])


def test_a_host_that_is_only_pointed_at_is_no_source():
    facts = [("http://a/1", "homepage", "http://b/"), ("http://a/1", "rdf:type", "http://c/Class")]
    facts += [("http://a/1", "owl:sameAs", "http://d/1"), ("plain", "knows", "http://a/1")]
    assert not has_several_sources(load_snapshot(facts).graph)
    assert not has_several_sources(Graph.from_statements([]))
    assert has_several_sources(load_snapshot([*facts, ("http://b/", "about", "http://a/1")]).graph)
