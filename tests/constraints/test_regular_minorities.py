"""What is rare but regular is no error, and what only looks regular is one."""

import random
from string import ascii_uppercase

import pytest

from kbgraph.graph.vocabulary import RDFS
from tests.reference.sample_graph import SampleGraph, firm


def table(rows, *labels):
    world = SampleGraph(is_property_graph=bool(labels))
    for number, row in enumerate(rows):
        world.add(f"n{number}", *labels, **row)
    return world


def flagged(values):
    return sorted(key[3] for key in table([{"x": value} for value in values], "Row").findings())


def test_a_heavy_tail_is_no_error_but_a_jump_is():
    rng = random.Random(0)
    cities = [int(1000 * rng.paretovariate(1)) for _ in range(300)]
    assert flagged(cities) == []
    assert flagged([*cities, 1000 * max(cities)]) == [str(1000 * max(cities))]
    years = [rng.randrange(1930, 2000) for _ in range(100)]
    assert flagged([*years, 197, 19650]) == ["19650", "197"]
    assert flagged([rng.randrange(5, 90) for _ in range(200)] + [-40]) == ["-40"]
    assert flagged([rng.randrange(0, 900) for _ in range(200)] + [-3]) == []


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["EU", "AS", "NA"] * 20, []),
        (["open", "closed", "unknown"] * 20, []),
        (["open", "closed"] * 20 + ["NULL"] * 30, ["NULL"] * 30),
        ([f"{number} kg" for number in range(60)] + ["none", "12 kh"], ["12 kh", "none"]),
        ([f"0.{number}" for number in range(10, 50)] + ["0.5%"] * 12, ["0.5%"] * 12),
        (["Ireland", "Austria"] * 30 + ["Iceland", "Chile", "Kenya", "Nepal"], []),
        (["Ireland", "Austria"] * 30 + ["Irelnad", "austria"], ["Irelnad", "austria"]),
        (["Type A", "Room 12"] * 30 + ["Type B", "Room 13"], []),
        ([f"19{number}-01-02" for number in range(10, 70)] + ["-0356-07-21", "1950-13-02"], ["1950-13-02"]),
        ([f"Film {chr(65 + number % 26)}{chr(97 + number // 26)}" for number in range(60)] + ["1984"], []),
    ],
)
def test_values_of_one_property(values, expected):
    assert flagged(values) == expected


def test_a_country_on_two_continents_is_not_accused():
    rng = random.Random(0)
    places = {"US": ("NA", -100), "CA": ("NA", -110), "FR": ("EU", 5), "CN": ("AS", 100), "IN": ("AS", 60)}
    rows = [(country, *place) for country, place in places.items() for _ in range(40)]
    rows += (
        [("RU", "EU", 30)] * 12 + [("RU", "AS", 90)] * 14 + [("EG", "AF", 30)] * 10 + [("MV", "AS", 70)] * 7
    )
    rows += [("EG", "AS", 58), ("MV", "NA", 70), ("US", "EU", -100)]
    world = table(
        [{"country": a, "continent": b, "lon": c + rng.uniform(-9, 9)} for a, b, c in rows], "Airport"
    )
    assert {(key[3], each.suggestion) for key, each in world.findings().items()} == {
        ("NA", "AS"),
        ("EU", "NA"),
    }


def test_a_namesake_and_a_special_case_break_no_dependency():
    regions = [(f"Region {letter}", f"Land {'AB'[number % 2]}x") for number, letter in enumerate("CDEFGH")]
    rows = [
        {"region": region, "land": land, "zone": f"{region} time"}
        for region, land in regions
        for _ in range(40)
    ]
    namesake = {"region": "Region C", "land": "Land Bx", "zone": "Region D time"}
    island = {"region": "Region C", "land": "Guam", "zone": "Chamorro"}
    wrong = {"region": "Region E", "land": "Land Bx", "zone": "Region E time"}
    found = table([*rows, namesake, island, wrong], "Town").findings()
    assert {key[1] for key in found if key[2] == "land"} == {"n242"}


def test_two_large_groups_are_enough_for_a_dependency():
    rows = [{"country": "JP", "currency": "JPY"}, {"country": "DE", "currency": "EUR"}] * 60
    found = table([*rows, {"country": "DE", "currency": "JPY"}], "Shop").findings()
    assert {key[1] for key in found} == {"n120"}


def test_a_subgroup_without_a_property_has_no_gaps():
    rows = [{"format": "box", "weight": number % 50} for number in range(300)]
    rows += [{"format": "download"}] * 10 + [{"format": "box"}]
    assert set(table(rows, "Product").findings()) == {("gap", "n310", "weight", "")}


def test_shifted_columns_are_errors_at_any_size():
    rows = [
        {"postcode": f"{20000 + 7 * number}", "country": ["Spain", "Italy"][number % 2]}
        for number in range(100)
    ]
    rows += [{"postcode": "NULL", "country": f"{30000 + number % 4}"} for number in range(30)]
    found = table(rows, "Order").findings()
    assert {key[1] for key in found if key[2] == "country"} == {f"n{number}" for number in range(100, 130)}
    repairs = {each.repair for key, each in found.items() if key[2] == "country"}
    assert {(each.action, each.destination) for each in repairs} == {("move", "postcode")}


def test_a_date_from_another_age_is_an_error():
    recent = [f"{2019 + number % 5}-03-{10 + number % 17}" for number in range(200)]
    assert flagged([*recent, "0198-03-12", "2919-03-12", "2003-03-12"]) == ["0198-03-12", "2919-03-12"]
    founded = [f"{1800 + number}-03-12" for number in range(200)]
    assert flagged([*founded, "1088-03-12"]) == []


def test_longitudes_meet_at_180():
    assert flagged([-70.5 - number / 10 for number in range(400)] + [-150.5, -175.8, 179.6]) == []


def test_a_capital_among_counties_is_no_misspelling():
    kinds = ["county", "province", "district", "region"] * 3
    rows = [{"country": f"Land {number}", "kind": kind} for number, kind in enumerate(kinds)] * 20
    rows += [{"country": f"Land {number}", "kind": "city"} for number in (0, 1, 1, 2, 2, 3, 3)]
    found = table([*rows, {"country": "Land 4", "kind": "conty"}], "Division").findings()
    assert {key[3] for key in found} == {"conty"}


def test_a_group_that_is_mostly_empty_suggests_no_value():
    rows = [{"country": f"Land {number}", "kind": f"Kind {number % 7}"} for number in range(20)] * 20
    rows += [{"country": "Spain", "kind": "Kind 1"}] * 5 + [{"country": "Spain"}] * 12
    found = table([*rows, {"country": "Land 2"}], "Division").findings()
    assert [each.suggestion for each in found.values()] == ["Kind 2"]


def test_a_small_territory_is_no_error_where_large_ones_exist():
    rows = [{"state": f"State {letter}", "land": letter * 8} for letter in ascii_uppercase] * 35
    rows += [{"state": "State A", "land": "Greenland"}, {"state": "State B", "land": "Aruba"}] * 4
    rows += [{"state": "State C", "land": "Niue"}, {"state": "State D", "land": "EEEEEEEE"}]
    assert {key[3] for key in table(rows, "Town").findings()} == {"EEEEEEEE"}


def test_a_suspect_has_an_objection_with_its_rival():
    world = firm()
    world.link("p7", "REPORTS_TO", "p1")
    world.link("p8", "PARTNER", "p8")
    suspects = [each for each in world.findings().values() if each.kind == "suspect"]
    assert suspects
    assert all(each.against[0].text.startswith("It breaks a constraint: ") for each in suspects)
    rivals = {each.object: each.against[0].facts for each in suspects if each.subject == "p7"}
    assert rivals == {"p1": (("p7", "REPORTS_TO", "p2"),), "p2": (("p7", "REPORTS_TO", "p1"),)}


def test_a_join_on_a_prefix_is_an_error_at_any_size():
    world = SampleGraph()
    for area in range(1, 13):
        world.add(f"area{area}", "Area", code=f"M{area}")
        for number in range(10):
            world.add(f"{area}-{number}", "PostCode", code=f"M{area} {number}AB")
            world.link(f"{area}-{number}", "IN", f"area{str(area)[0]}")
    found = world.findings().values()
    assert {(each.subject, each.suggestion) for each in found} == {
        (f"{area}-{number}", f"area{area}") for area in (10, 11, 12) for number in range(10)
    }


def test_sources_that_often_disagree_are_outvoted():
    rng = random.Random(0)
    keys = ("departs", "arrives", "gate")
    right = [{key: f"{rng.randrange(24)}:{rng.randrange(10, 60)}" for key in keys} for _ in range(20)]
    rows = [{"flight": f"F{number % 20}", **right[number % 20]} for number in range(300)]
    wrong = {(number, key) for number in range(300) for key in keys if rng.random() < 0.25}
    for number, key in sorted(wrong):
        rows[number][key] = f"{rng.randrange(24)}:{rng.randrange(10, 60)}"
    found = {
        (int(each.subject[1:]), each.predicate): each.suggestion for each in table(rows).findings().values()
    }
    expected = {(number, key): right[number % 20][key] for number, key in wrong}
    assert len(found.items() & expected.items()) >= 0.97 * max(len(found), len(expected))


def test_a_small_label_that_uses_a_type_throughout_is_a_regular_end():
    world = firm()
    for number in range(3):
        world.add(f"robot{number}", "Robot")
        world.link(f"robot{number}", "MEMBER_OF", "team0")
    assert world.findings() == {}


def test_a_declared_superclass_fits_where_its_subclass_does():
    world = firm()
    world.is_property_graph = False
    for number in range(30):
        world.add(f"agent{number}", "Agent")
    world.link("agent0", "MEMBER_OF", "team0")
    assert set(world.findings()) == {("suspect", "agent0", "MEMBER_OF", "team0")}
    world.link("Person", RDFS + "subClassOf", "Agent")
    assert world.findings() == {}


def test_in_an_ontology_a_rare_class_is_wrong_only_where_one_class_is_the_range():
    world = SampleGraph(is_property_graph=False)
    for number in range(400):
        world.add(f"town{number}", "Town", "Place", "Thing")
        world.add(f"land{number % 20}", "Country", "Place", "Thing")
        world.add(f"region{number % 50}", "Region", "Area", "Thing")
        world.link(f"town{number}", "country", f"land{number % 20}")
    world.labels["land9"].add("Region")
    world.add("firm", "Company", "Agent", "Thing")
    world.link("firm", "country", "land0")
    world.relationships[:3] = [(f"town{number}", "country", "region0") for number in range(3)]
    assert set(world.findings()) == {("suspect", *each) for each in world.relationships[:3]}


def test_in_an_ontology_a_node_that_is_used_like_the_range_is_no_wrong_end():
    world = SampleGraph(is_property_graph=False)
    world.add("latin", "Dead", "Language", "Thing")
    world.add("paris", "Town", "Place", "Thing")
    for number in range(400):
        world.add(f"land{number}", "Country", "Place", "Thing")
        world.add(f"person{number}", "Person", "Agent", "Thing")
        world.add(f"tongue{number % 20}", "Living", "Language", "Thing")
        world.add(f"sign{number % 20}", "Signed", "Language", "Thing")
        world.link(f"land{number}", "official", f"tongue{number % 20}")
        world.link(f"person{number}", "speaks", f"tongue{number % 20}" if number % 10 else "latin")
    for node in ("latin", *(f"sign{number}" for number in range(20))):
        world.labels[node].discard("Language")
    world.relationships[0] = ("land0", "official", "latin")
    world.relationships[2] = ("land1", "official", "paris")
    assert {key for key in world.findings() if key[0] == "suspect"} == {
        ("suspect", "land1", "official", "paris")
    }


def test_a_network_may_have_cycles_and_mutual_pairs():
    rng = random.Random(0)
    world = table([{}] * 150, "User")
    pairs = {tuple(rng.sample(range(150), 2)) for _ in range(400)} | {(1, 2), (2, 1)}
    world.relationships = [(f"n{start}", "FOLLOWS", f"n{end}") for start, end in pairs]
    assert not any(key[0] == "suspect" for key in world.findings())
