import logging
import random
from collections import Counter
from itertools import combinations

import pytest

from kbgraph.api.linking import link
from kbgraph.errors import InputError
from tests.linking import synthetic
from tests.linking.duplicates.clusters import pairs_in
from tests.linking.small_graphs import pairs, write
from tests.linking.synthetic import A, B, Iri, World, f1

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("known", [0, 4, 110])
@pytest.mark.parametrize("make", [synthetic.products, synthetic.publications, synthetic.people])
def test_noisy_sources_are_linked_with_any_number_of_known_links(make, known, tmp_path, caplog):
    world = make(500, seed=7)
    with caplog.at_level(logging.INFO, "kbgraph"):
        found = link(world.write(tmp_path / "all.nt", world.truth[:known]))
    assert f1(pairs(found.believed), world.truth[known:]) > 0.93
    assert pairs(found.believed).isdisjoint(world.truth[:known])
    assert ("No links are known" in caplog.text) == (known == 0)


def test_entities_without_a_partner_stay_alone(tmp_path):
    world = synthetic.people(900, seed=7, overlap=0.15)
    found = pairs(link(world.write(tmp_path / "all.nt", world.truth[:30])).believed)
    assert f1(found, world.truth[30:]) > 0.88


def test_the_type_is_shown_for_both_entities(tmp_path):
    world = World(0)
    for _ in range(30):
        name = f"{world.word()} {world.word()}"
        world.describe({"name": name, "type": Iri(A + "Town")}, {"label": name, "type": Iri(B + "Place")}, 1)
    best = link(world.write(tmp_path / "all.nt")).believed[0]
    assert [(each.subject_values, each.object_values) for each in best.evidence if each.name == "type"] == [
        (("Town",), ("Place",))
    ]


def test_unrelated_sources_get_no_links(tmp_path):
    world = World(0)
    for number in range(300):
        world.add(A, name=f"{world.word()} {world.word()}", number=number)
        world.add(B, title=f"{world.word()} {world.word()}", rank=number)
    assert not link(world.write(tmp_path / "all.nt")).believed


def test_results_depend_neither_on_threads_nor_on_the_order_of_the_input(tmp_path):
    world = synthetic.products(300, seed=3)
    first = link(world.write(tmp_path / "one.nt", world.truth[:70]), threads=1)
    random.Random(0).shuffle(world.rows)
    assert link(world.write(tmp_path / "two.nt", world.truth[:70]), threads=2) == first


def places(count=120):
    """Three sources. Every name is there twice, and only the region, spelled in two ways, tells which."""
    world = World(1)
    regions, clusters = [(world.word(), world.word()) for _ in range(6)], []
    for _ in range(count // 2):
        name = world.word() + world.word()
        for code, region in world.random.sample(regions, 2):
            north, east = world.random.uniform(-60, 60), world.random.uniform(-170, 170)
            one = world.add(A, name=name.title(), code=code, y=f"{north:.3f}", x=f"{east:.3f}")
            other = world.add(B, label=name.upper(), region=region)
            third = world.add("http://c.example/", called=name, at=f"POINT({east + 0.01:.2f} {north:.2f})")
            clusters.append((one, other, third))
    return world, clusters


def links_of(clusters):
    return [pair for cluster in clusters for pair in combinations(cluster, 2)]


def test_clusters_are_transitive_and_each_link_has_its_evidence(tmp_path):
    world, clusters = places()
    found = link(world.write(tmp_path / "all.nt", links_of(clusters[:40])))
    assert pairs(found.believed) == set(links_of(clusters[40:]))
    assert not found.suspect
    proposal = next(each for each in found.believed if (each.subject, each.object) == clusters[50][:2])
    compared = {each.name: each for each in proposal.evidence}
    assert compared["name ~ label"].subject_values[0].upper() == compared["name ~ label"].object_values[0]
    assert compared["name ~ label"].similarity == 1
    assert min(compared["name ~ label"].share, compared["code ~ region"].share) > 0
    assert sum(abs(each.share) for each in proposal.evidence) == pytest.approx(1, abs=0.02)
    assert proposal.runner_up.entity in clusters[51]
    assert proposal.labels[proposal.subject].startswith(compared["name ~ label"].subject_values[0])


def test_wrong_links_are_suspect_and_their_corrections_name_the_conflict(tmp_path):
    world, clusters = places()
    wrong = (clusters[80][2], clusters[90][0])
    found = link(world.write(tmp_path / "all.nt", [*links_of(clusters[:60]), wrong]))
    assert pairs(found.suspect) == {wrong}
    assert found.suspect[0].evidence[0].subject_values
    correction = next(each for each in found.doubtful if (each.subject, each.object) == clusters[80][::2])
    assert "conflicting clusters" in correction.against[0].text
    partners = Counter(
        (one, other[:9]) for pair in pairs(found.believed) for one, other in (pair, pair[::-1])
    )
    assert set(partners.values()) == {1}


def test_linked_neighbours_tell_namesakes_apart(tmp_path):
    world, papers, authors = World(2), [], []
    for number in range(150):
        title = " ".join(world.word() for _ in range(3))
        pair = (
            world.add(A, name=f"author{'xyz'[number % 3]}"),
            world.add(B, name=f"author{'xyz'[number % 3]}"),
        )
        papers.append((world.add(A, title=title), world.add(B, heading=title[::-1])))
        world.rows += [
            (author, "urn:wrote", paper, None, None) for author, paper in zip(pair, papers[-1], strict=True)
        ]
        authors.append(pair)
    found = link(world.write(tmp_path / "all.nt", papers + authors[:40]))
    assert f1(pairs(found.believed), authors[40:]) > 0.97


def test_matches_between_types_that_no_link_joins_are_left_to_review(tmp_path):
    world, firms = synthetic.people(300, seed=5), []
    for _ in range(100):
        name = f"{world.word()} {world.word()}"
        firms.append(
            (world.add(A, type=Iri(A + "Firm"), brand=name), world.add(B, type=Iri(B + "Co"), trades=name))
        )
    found = link(world.write(tmp_path / "all.nt", world.truth[:50]))
    assert set(firms) <= pairs(found.doubtful)
    assert f1(pairs(found.believed), world.truth[50:]) > 0.93


def test_duplicates_inside_one_source(tmp_path):
    world, truth = World(4), set()
    for number in range(200):
        name, street = f"{world.word()} {world.word()}", f"{number} {world.word()} road"
        copies = [
            world.add(A, name=world.typo(name, 0.4), street=street)
            for _ in range(1 + (number % 5 == 0) + (number % 20 == 0))
        ]
        truth |= set(combinations(sorted(copies), 2))
    file = world.write(tmp_path / "all.nt")
    assert f1(pairs_in(link(file, duplicates=True).believed), truth) > 0.93
    with pytest.raises(InputError, match=r"only one source.*--duplicates"):
        link(file)


def test_namesakes_are_no_duplicates(tmp_path):
    world, truth = World(6), set()
    for number in range(300):
        name, spots = (
            world.word() + world.word(),
            [[f"{world.random.uniform(0, 60):.4f}" for _ in "yx"] for _ in "ab"],
        )
        is_copy = number % 10 == 0
        both = [world.add(A, name=name, y=y, x=x) for y, x in (spots[0], spots[not is_copy])]
        if is_copy:
            truth.add(tuple(sorted(both)))
    assert f1(pairs_in(link(world.write(tmp_path / "all.nt"), duplicates=True).believed), truth) > 0.95


NAMES = ["Ada Lovelace", "Émile Borel", "Sofia Kovalevskaya"]


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("known", [0, 1])
def test_files_or_namespaces_are_sources_where_hosts_are_not(tmp_path, count, known):
    truth = [(f"http://x/new/{n}", f"http://x/old/{n + 5}") for n in range(count)]
    new = write(
        tmp_path / "new.nt",
        {pair[0]: {"name": name} for pair, name in zip(truth, NAMES, strict=False)},
        truth[:known],
    )
    old = write(
        tmp_path / "old.nt",
        {pair[1]: {"label": name.upper()} for pair, name in zip(truth, NAMES, strict=False)},
    )
    assert pairs(link([new, old]).believed) == set(truth[known:])
    assert pairs(link([new, old], sources="host", namespaces={"http://x/old/": "old"}).believed) == set(
        truth[known:]
    )
    with pytest.raises(InputError, match="No entity's name starts with http://y/"):
        link([new, old], namespaces={"http://y/": "y"})


@pytest.mark.parametrize("options", [{}, {"method": "distance"}, {"duplicates": True}])
@pytest.mark.parametrize("text", ["", "!?", "same", "1e400", "0", "0.5", "x" * 5000])
def test_values_that_tell_nothing_give_no_links(tmp_path, text, options):
    entities = {f"http://{host}/{host}{n}": {"value": text} for host in "ab" for n in range(8)}
    links = [
        ("http://a/a0", "http://b/b0"),
        ("http://a/a1", "http://a/a1"),
        ("http://a/a2", "http://far/away"),
    ]
    assert not link(write(tmp_path / "all.nt", entities, links), **options).believed
