import random
from itertools import combinations

import pytest

from kbgraph.analysis.find_same_as import Decided, link_graph
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.linking.duplicates.find_duplicates import find_duplicates
from kbgraph.linking.entity_sources import find_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.shards import Threads
from tests.linking.duplicates.clusters import clusters_of, duplicates_in, pairs_in
from tests.linking.duplicates.generated_records import Records, people, songs
from tests.linking.synthetic import A, Iri, f1

SIZES = pytest.mark.parametrize("count", [30, 600])


def with_copies(count, make, seed=1):
    """Things of which a tenth have a copy, equal or with one slip in its first value."""
    world = Records(seed)
    for number in range(count):
        values = make(world)
        key, first = next(iter(values.items()))
        world.thing(values, *[values | {key: world.typo(first, 0.5)}] * (number % 10 == 0))
    return world


def assert_finds_the_truth(world):
    assert pairs_in(duplicates_in(world).believed) == set(world.truth)


@SIZES
def test_twins_stay_apart(count):
    world = with_copies(count, Records.person)
    for _ in range(count // 6):
        twin = world.person()
        world.thing(twin)
        world.thing(twin | {"givenName": world.word().title(), "healthNumber": world.digits(10)})
    assert_finds_the_truth(world)


def test_twins_stay_apart_where_duplicates_have_the_same_errors_singly():
    world = people(1200, error_rate=0.3)
    twins = set()
    for _ in range(150):
        twin = world.person()
        other = twin | {"givenName": world.word().title(), "healthNumber": world.digits(10)}
        twins.add(tuple(sorted([*world.thing(twin), *world.thing(other)])))
    found = pairs_in(duplicates_in(world).believed)
    assert len(found & twins) <= 3  # their names may be alike by chance
    assert f1(found, world.truth) > 0.98


@SIZES
@pytest.mark.parametrize("difference", ["birth", "generation", "title"])
def test_relatives_with_one_name_stay_apart(count, difference):
    def person(world):
        values = world.person()
        name = f"{values.pop('givenName')} {values.pop('familyName')}"
        del values["healthNumber"]
        return {"name": name, **values}

    world = with_copies(count, person)
    for _ in range(count // 10):
        one = person(world)
        changes = {
            "birth": [{"birthDate": world.date(1940, 1960)}, {"birthDate": world.date(1980, 1999)}],
            "generation": [{"name": f"{one['name']} {mark}"} for mark in ("Sr.", "Jr.")],
            "title": [{"name": f"{mark} {one['name']}"} for mark in ("MR.", "MRS.")],
        }
        for change in changes[difference]:
            world.thing(one | change)
    assert_finds_the_truth(world)


@SIZES
def test_numbered_names_stay_apart(count):
    def report(world):
        return {
            "author": f"{world.word()} {world.word()}".title(),
            "title": f"{world.word()} {world.word()} Report {world.random.randint(2010, 2024)}".title(),
            "pages": world.random.randint(20, 250),
            "issued": world.date(2010, 2025),
        }

    world = with_copies(count, report)
    endings = [
        ("Ward 14", "Ward 15"),
        ("Part II", "Part III"),
        ("Volume 1", "Vol. 2"),
        ("Annex A", "Annex B"),
    ]
    for number in range(count // 6):
        values = report(world)
        for ending in endings[number % len(endings)]:
            world.thing(values | {"title": f"{values['title']}, {ending}"})
    assert_finds_the_truth(world)


@SIZES
@pytest.mark.parametrize(
    "unknown",
    [
        {"birthDate": "1900-01-01", "street": "N/A", "phone": "00000 000000", "healthNumber": "unknown"},
        {
            "birthDate": "1911-11-11",
            "street": "bitte nachtragen",
            "phone": "07000700700",
            "healthNumber": "4242424242",
        },
    ],
)
def test_placeholders_are_no_evidence(count, unknown):
    world = with_copies(count, Records.person)
    for _ in range(6):
        world.thing(world.person() | unknown)
    namesake = world.person() | unknown
    world.thing(namesake | {"city": "Leeds", "givenName": None})
    world.thing(namesake | {"city": "Bath", "givenName": None})
    known = world.person()
    world.thing(known, known | {"birthDate": unknown["birthDate"], "healthNumber": unknown["healthNumber"]})
    assert_finds_the_truth(world)


@SIZES
def test_an_equal_identifier_outweighs_a_move_and_a_marriage(count):
    world = with_copies(count, Records.person)
    before = world.person()
    world.thing(
        before, world.person() | {key: before[key] for key in ("givenName", "birthDate", "healthNumber")}
    )
    assert_finds_the_truth(world)


@SIZES
def test_values_in_each_others_fields_and_dates_in_other_forms_agree(count):
    world = with_copies(count, Records.person)
    one = world.person() | {"birthDate": "1971-03-25", "phone": None, "healthNumber": None}
    world.thing(
        one,
        one | {"givenName": one["familyName"], "familyName": one["givenName"], "birthDate": "25 March 1971"},
    )
    assert_finds_the_truth(world)


@pytest.mark.parametrize(
    ("make", "count", "minimum"), [(people, 25, 0.99), (people, 800, 0.99), (songs, 300, 0.94)]
)
def test_clusters_with_many_errors_are_found(make, count, minimum):
    world = make(count)
    assert f1(pairs_in(duplicates_in(world).believed), world.truth) > minimum


def test_a_cluster_may_have_any_size_and_needs_one_link_less_than_it_has_members():
    world = people(200)
    person = world.person()
    members = world.thing(
        person, *(person | {"street": world.typo(person["street"], 0.5)} for _ in range(119))
    )
    world.add(A, knows=members[7])
    found = duplicates_in(world).believed
    links = [each for each in found if each.object == members[7]]
    assert {each.subject for each in links} == set(members) - {members[7]}
    assert len(links) == 119
    assert len({(each.constraint, each.score) for each in links}) == 1
    assert links[0].constraint.startswith("d")
    assert len({each.constraint for each in found}) == len(clusters_of(found))
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    assert all(each.reason.startswith("The two are equal in ") for each in links)
    assert {"phone", "birthDate"} <= {each.name for each in links[0].evidence}


def test_a_record_that_fits_two_people_does_not_chain_them():
    world = people(300)
    one, other = (
        world.person() | {"givenName": "Imogen", "familyName": "Yardley", "city": "Truro"} for _ in "ab"
    )
    first = world.thing(one, one, one)
    second = world.thing(other, other, other)
    world.add(A, **{**one, "healthNumber": None, "birthDate": None, "phone": other["phone"]})
    assert (min(first[0], second[0]), max(first[0], second[0])) not in pairs_in(duplicates_in(world).believed)


def test_a_record_that_fits_both_twins_does_not_join_them():
    world = with_copies(60, Records.person)
    twin = world.person()
    twins = [
        world.add(A, **twin | {"givenName": name, "healthNumber": world.digits(10)})
        for name in ("Greta", "Orla")
    ]
    world.add(A, **twin | {"givenName": None, "healthNumber": None})
    assert tuple(sorted(twins)) not in pairs_in(duplicates_in(world).believed)


def test_things_with_much_in_common_are_no_duplicates():
    """One customer's orders, and one city's airports."""
    world = Records(2)
    for _ in range(40):
        customer = world.person()
        city = world.word().title()
        for _ in range(world.random.randint(1, 9)):
            world.add(
                A,
                type=Iri(A + "Order"),
                shipName=customer["familyName"],
                shipAddress=customer["street"],
                shipCity=customer["city"],
                orderDate=world.date(1996, 1998),
                freight=f"{world.random.uniform(1, 300):.2f}",
            )
        for ending in world.random.sample(
            ["", " East", " International", " City"], world.random.randint(1, 3)
        ):
            place = {axis: f"{world.random.uniform(0, 60):.5f}" for axis in ("lat", "lon")}
            world.add(
                A,
                type=Iri(A + "Airport"),
                name=f"{city}{ending} Airport",
                city=city,
                region=city[:3],
                **place,
            )
    assert not duplicates_in(world).believed


def test_siblings_in_a_hierarchy_are_no_duplicates():
    world = Records(4)
    for number in range(60):
        kind = f"{world.word()} {world.word()}"
        parent = world.add(A, type=Iri(A + "Genus"), name=world.word())
        world.thing(*[{"name": kind, "genus": parent}] * (1 + (number % 3 == 0)))
        world.thing({"name": f"{world.word()} {kind}", "genus": parent})
    assert_finds_the_truth(world)


def test_the_id_of_another_thing_is_no_identifier():
    world = Records(3)
    for _ in range(60):
        album = {"albumId": world.digits(9), "artist": world.word(), "year": world.random.randint(1960, 2020)}
        for number in range(world.random.randint(1, 4)):
            track = album | {"title": f"{world.word()} {world.word()}"}
            world.thing(*[track] * (1 + (number == 3)))
    assert_finds_the_truth(world)


def test_results_depend_neither_on_threads_nor_on_the_order_of_the_input():
    world = people(150)
    first = duplicates_in(world)
    random.Random(0).shuffle(world.rows)
    assert find_duplicates(Graph.from_statements([world.table()]), Threads(2), doubtful=True) == first


def test_known_links_are_kept_and_wrong_ones_are_suspects():
    world = people(150)
    alone = sorted({row[0] for row in world.rows} - {end for pair in world.truth for end in pair})
    known = world.truth[:12]
    wrong = (alone[1], alone[0])
    found = duplicates_in(world, [*known, wrong])
    assert [(each.kind, each.subject, each.object) for each in found.suspect] == [("suspect", *wrong)]
    assert pairs_in(found.believed).isdisjoint(known)
    assert len(found.believed) < len(duplicates_in(world).believed)


def decided(world, decisions):
    graph = Graph.from_statements([world.table()])
    settings = LinkSettings(duplicates=True)
    links = {(one, OWL_SAME_AS, other): is_same for (one, other), is_same in decisions.items()}
    sources = find_sources(graph, settings, dict)
    return link_graph(graph, sources, settings, Threads(1), doubtful=True, decided=Decided(links))


def test_rejections_teach_which_difference_matters():
    world = with_copies(200, lambda world: world.person() | {"plan": world.random.choice(["gas", "water"])})
    copies = set(world.truth)
    contracts = []
    for _ in range(20):
        person = world.person()
        contracts += [tuple(sorted(world.add(A, **person, plan=plan) for plan in ("gas", "water")))]
    assert pairs_in(decided(world, {}).believed) == copies | set(contracts)
    after = decided(world, dict.fromkeys(contracts[:5], False))
    assert pairs_in(after.believed) == copies
    assert pairs_in(after.doubtful).isdisjoint(contracts[:5])


def test_acceptances_teach_which_contradiction_is_harmless(caplog):
    world = with_copies(200, Records.person)
    copies = set(world.truth)
    for _ in range(20):
        person = world.person()
        world.thing(person, person | {"healthNumber": world.digits(10)})
    renumbered = sorted(set(world.truth) - copies)
    assert pairs_in(decided(world, {}).believed) == copies
    with caplog.at_level("INFO", "kbgraph"):
        after = decided(world, dict.fromkeys(renumbered[:5], True))
    assert pairs_in(after.believed) == copies | set(renumbered[5:])
    assert "5 known links and 0 rejected pairs" in caplog.text


def test_no_cluster_joins_a_rejected_pair():
    world = people(60)
    person = world.person()
    one, *_, last = members = world.thing(*[person] * 4)
    found = pairs_in(decided(world, {(one, last): False}).believed)
    assert len(found & set(combinations(sorted(members), 2))) in (2, 3)
    assert tuple(sorted((one, last))) not in found


@pytest.mark.parametrize("seed", range(12))
def test_odd_values_break_nothing(seed):
    chance = random.Random(seed)
    values = [
        "",
        " ",
        "-",
        "0",
        "1.5",
        "1e400",
        "2020-02-30",
        "x" * 900,
        "李明",
        "Ёж",
        "a; b",
        "(",
        "the",
        "A 1",
        "😀",
        "Ann Lee",
    ]
    keys = chance.sample(
        ["name", "title", "id", "born", "sex", "description", "x", "firstName", "phone"], chance.randint(1, 5)
    )
    world = Records(seed)
    entities = []
    for _ in range(chance.choice([1, 2, 3, 12])):
        own = {key: chance.sample(values, chance.randint(0, 2)) for key in keys}
        entities.append(world.add(A, **own, knows=chance.choice(entities or [None])))
    found = duplicates_in(world, [entities[:2]] * (len(entities) > 1 and seed % 2))
    assert all(0.5 <= each.score <= 1 and each.reason for each in found.believed)
    assert all(each.score < 0.5 for each in found.doubtful)


def test_an_empty_graph_has_no_duplicates():
    assert not find_duplicates(Graph.from_statements([]), Threads(1)).proposals
