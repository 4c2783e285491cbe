"""Every kind of graph is read, mined, amended and left again in the same way."""

from functools import partial

import pytest

import kbgraph
from kbgraph.formats.terms import format_entity
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.store.graph.read_graph import read_graph
from tests.reference.graphs import NO_FLOORS
from tests.store import loaders
from tests.store.loaders import ENTITIES, FACTS, SAME_AS, WITHHELD, class_of, dump, queued


def n10s(*modes, **options):
    return partial(loaders.as_n10s, vocabulary=modes[0], types=modes[1], **options)


def rdflib_neo4j(strategy):
    return partial(loaders.by_rdflib_neo4j, strategy=strategy)


SHORTENED = n10s("SHORTEN", "LABELS")


def assert_reads_as_loaded(connection, loaded):
    graph = read_graph(connection, literals=False)
    name = graph.entities.take
    facts = zip(
        name(graph.facts.subject),
        graph.relations.take(graph.facts.relation),
        name(graph.facts.object),
        strict=True,
    )
    assert sorted(facts) == sorted(map(loaded.triple, FACTS))
    assert sorted(zip(*map(name, graph.types), strict=True)) == sorted(
        (loaded.entity(each), loaded.kind(class_of(each))) for each in ENTITIES
    )
    shown = "Wife3 (Person)" if graph.property_graph else "Wife3"
    assert list(Snapshot(graph).labels.of([loaded.entity("wife3")]).values()) == [shown]


@pytest.mark.parametrize("types", ["LABELS", "NODES", "LABELS_AND_NODES"])
@pytest.mark.parametrize("vocabulary", ["SHORTEN", "SHORTEN_STRICT", "IGNORE", "MAP", "KEEP"])
def test_each_mode_of_n10s_reads_the_same(connection, vocabulary, types):
    assert_reads_as_loaded(connection, loaders.as_n10s(connection, vocabulary, types))


@pytest.mark.parametrize(
    ("load", "same_as"),
    [
        (n10s("IGNORE", "LABELS_AND_NODES", neo4j_naming=True), "SAMEAS"),
        (n10s("MAP", "NODES"), "sameAs"),
        (n10s("KEEP", "LABELS"), SAME_AS),
        (rdflib_neo4j("SHORTEN"), "owl__sameAs"),
        (rdflib_neo4j("IGNORE"), "sameAs"),
        (rdflib_neo4j("KEEP"), SAME_AS),
        (SHORTENED, "owl__sameAs"),
        (loaders.as_property_graph, "SAME_AS"),
    ],
)
def test_from_mining_to_removal(connection, opened, exported, load, same_as):
    loaded = load(connection)
    before, own_types = dump(connection), types_in(connection)
    database = opened(key="id" if load is loaders.as_property_graph else ())
    triples = exported(database)

    options = {**NO_FLOORS, "min_support": 3}
    expected = kbgraph.mine(list(map(loaded.triple, FACTS)), **options)
    assert database.mine(engine="cypher", **options) == database.mine(engine="kernel", **options) == expected
    assert_reads_as_loaded(connection, loaded)

    missing = loaded.triple(WITHHELD[1])
    [fact] = [each.id for each in database.propose(ranking="confidence") if each.triple == missing]
    link = (loaded.entity("wife1"), SAME_AS, loaded.entity("wife2"))
    ids = [fact, *queued(connection, ("sameAs", link), ("suspect", loaded.triple(FACTS[0])))]
    assert len(database.accept(*ids)) == 3
    assert types_in(connection) == own_types | {same_as}
    assert connection.read("MATCH ()-[r {kb_suspect: $id}]->() RETURN r", id=ids[2])
    lines = sorted(" ".join(map(format_entity, triple)) + " ." for triple in (missing, link))
    assert exported(database, amendments=True) == lines
    assert exported(database) == sorted(triples + lines)
    assert len(read_graph(connection, ReadOptions(include_accepted=True)).same_as.subject) == 1

    database.undo(*ids)
    assert exported(database) == triples
    assert not connection.read("MATCH ()-[r]->() WHERE r.kb_suspect IS NOT NULL RETURN r")
    # Removal makes Neo4j plan every query anew, so only the two layouts that it treats differently have it.
    if load in (SHORTENED, loaders.as_property_graph):
        database.accept(*ids)
        assert database.remove().amendments == 2
        assert dump(connection) == before


def types_in(connection):
    rows = connection.read(
        "MATCH ()-[r]->() WHERE NOT type(r) STARTS WITH 'KB_' RETURN DISTINCT type(r) AS t"
    )
    return {row["t"] for row in rows}


def test_the_languages_and_datatypes_that_n10s_keeps(connection, opened, exported):
    config = {"_handleVocabUris": 0, "_keepLangTag": True, "_keepCustomDataTypes": True}
    values = {"uri": "urn:a", "my__is": ["Ada@en-GB", "5^^my__kg", "ada@example.org"]}
    nodes = {1: (["_GraphConfig"], config), 2: (["_NsPrefDef"], {"my": "urn:my:"}), 3: (["Resource"], values)}
    loaders.create(connection, nodes, [])
    objects = ['"5"^^<urn:my:kg>', '"Ada"@en-gb', '"ada@example.org"']
    assert exported(opened()) == [f"<urn:a> <urn:my:is> {each} ." for each in objects]
