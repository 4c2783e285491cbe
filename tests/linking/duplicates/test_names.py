import json

import numpy as np
import pytest

from kbgraph.api.linking import link
from tests.linking.duplicates.clusters import clusters_of
from tests.linking.synthetic import World

SAME = [
    ["Kronos Quartet", "THE KRONOS QUARTET", "the Kronos Quartet"],
    ["tank", "Tanks"],
    ["Gender identity", "gender identities"],
    ["House of Windsor", "Windsor House"],
    ["Borel, Émile", "Emile Borel"],
    ["Acme", "Acme, Inc."],
    ["Mr. Topper", "Topper"],
    ["J. Blenkinship", "Janet Blenkinship"],
    ["Bob Cratchit", "Robert Cratchit"],
    ["World Health Organization", "WHO"],
    ["EPA", "United States Environmental Protection Agency (EPA)"],
    ["Horace Greeley", "Greeley"],
    ["Bolingbroke Castle", "Bolingbrooke Castle"],
]
APART = ["Ward 14", "Ward 15", "MR. FEZZIWIG", "MRS. FEZZIWIG", "FEZZIWIG", "C++", "C#", "iPhone", "iPhone 7"]
APART += ["Tim Cook", "Ann Cook", "Cook", "Scrooge", "Scrooge's clerk", "1.5", "15", "Austria", "Austrian"]


def found_in(tmp_path, nodes, relationships=()):
    """The believed clusters of a property graph, by name. A node is a name, or its properties."""
    nodes = [{"name": each} if isinstance(each, str) else dict(each) for each in nodes]
    lines = [
        {
            "type": "node",
            "id": str(at),
            "labels": [each.pop("label", "Entity")],
            "properties": each | {"uid": at},
        }
        for at, each in enumerate(nodes)
    ]
    lines += [
        {
            "type": "relationship",
            "id": f"r{at}",
            "label": "RELATED",
            "start": {"id": str(start)},
            "end": {"id": str(end)},
        }
        for at, (start, end) in enumerate(relationships)
    ]
    path = tmp_path / "graph.jsonl"
    path.write_text("\n".join(map(json.dumps, lines)), encoding="utf-8")
    believed = link(path, duplicates=True).believed
    names = {}
    for each in believed:
        names[each.subject] = each.evidence[0].subject_values[0]
        names[each.object] = each.evidence[0].object_values[0]
    return sorted(sorted(map(names.get, cluster)) for cluster in clusters_of(believed))


def other_names(count):
    world = World(0)
    return list(dict.fromkeys(f"{world.word()} {world.word()}".title() for _ in range(count)))


@pytest.mark.parametrize("others", [0, 1500])
def test_variants_of_a_name_are_found_and_other_names_stay_apart(tmp_path, others):
    filler = other_names(others)
    same = [*SAME, *([name, f"The {name}"] for name in filler[::20])]
    names = dict.fromkeys([*(name for cluster in same for name in cluster), *APART, *filler])
    assert found_in(tmp_path, names) == sorted(map(sorted, same))


def test_plain_names_are_compared_although_some_entity_has_a_host():
    facts = [("The Clerk", "likes", "tea"), ("CLERK", "has", "Pen"), ("http://example.org/a", "has", "ink")]
    assert clusters_of(link(facts, duplicates=True).believed) == {frozenset(["The Clerk", "CLERK"])}


def test_a_curated_graph_is_trusted_to_mean_its_names(tmp_path):
    assert not found_in(tmp_path, ["The Doors", "Door", "Paris", "Paris Hilton", *other_names(1500)])


def test_shared_neighbours_decide_for_a_copy_in_a_curated_graph(tmp_path):
    names = ["Rolling Stone", "Rolling Stones", *other_names(600)]
    assert not found_in(tmp_path, names, [(0, 2), (0, 3), (1, 4), (1, 5)])
    assert found_in(tmp_path, names, [(0, 2), (0, 3), (1, 2), (1, 3)]) == [names[:2]]


def test_descriptions_tell_namesakes_from_duplicates(tmp_path):
    described = [
        ("Mercury", "A small planet that orbits closest to the sun"),
        ("Mercury", "Heavy liquid metal, once used in thermometers"),
        ("Marley", "Scrooge's dead business partner, who returns in chains"),
        ("Marley", "The dead partner of Scrooge, returning in chains"),
        *((name, f"Something about {name}") for name in other_names(200)),
    ]
    nodes = [{"name": name, "description": text} for name, text in described]
    assert found_in(tmp_path, nodes) == [["Marley", "Marley"]]


def test_embeddings_join_names_that_look_unlike(tmp_path):
    names = ["New York", "Big Apple", "Ward 14", "Ward 15", *other_names(80)]
    vectors = np.random.default_rng(0).normal(size=(len(names), 128))
    vectors[[1, 3]] = vectors[[0, 2]] + 0.1 * vectors[[1, 3]]
    nodes = [
        {"name": name, "embedding": vector} for name, vector in zip(names, vectors.tolist(), strict=True)
    ]
    assert found_in(tmp_path, nodes) == [["Big Apple", "New York"]]


def test_notes_of_the_extraction_do_not_hide_variants(tmp_path):
    filler = other_names(60)
    same = [[name, f"The {name}"] for name in filler[:6]]
    names = [*filler, *(other for _, other in same)]
    nodes = [
        {"name": name, "degree": at * 7 % 23, "chunk": f"chunk-{at * 5 % 31}"}
        for at, name in enumerate(names)
    ]
    assert found_in(tmp_path, nodes) == sorted(map(sorted, same))


def test_one_name_under_two_labels_is_two_things_unless_more_agrees(tmp_path):
    nodes = [{"name": "Georgia", "label": "Country"}, {"name": "Georgia", "label": "State"}, *other_names(40)]
    assert not found_in(tmp_path, nodes)
    assert found_in(tmp_path, nodes, [(end, other) for end in (0, 1) for other in (2, 3, 4)]) == [
        ["Georgia"] * 2
    ]
