"""What becomes a finding, how findings merge, and how rejections and saved constraints apply."""

from dataclasses import replace

import pytest

from kbgraph.constraints.constraint import Unchecked
from kbgraph.errors import InputError
from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF_TYPE, XSD
from tests.reference.sample_graph import SampleGraph, firm


def team_of(world, person):
    return next(each for each in world.relationships if each[:2] == (person, "MEMBER_OF"))


@pytest.mark.parametrize("seed", range(3))
def test_a_clean_graph_has_no_findings(seed):
    assert firm(seed).findings() == {}


def test_each_error_is_one_finding_with_its_repair():
    world = firm()
    people = world.properties
    reversed_one = team_of(world, "p10")
    missing = team_of(world, "p11")
    mislabelled = team_of(world, "p12")
    for each in (reversed_one, missing, mislabelled):
        world.relationships.remove(each)
    other_team = next(f"team{number}" for number in range(6) if f"T{number}" != people["p13"]["team"])
    world.relationships += [
        reversed_one[::-1],
        ("p12", "PARTNER", mislabelled[2]),
        ("p13", "MEMBER_OF", other_team),
        ("p14", "REPORTS_TO", "p14"),
        ("p15", "REPORTS_TO", "p5"),
    ]
    world.labels["p16"] = set()
    people["p20"]["city"] = "Madrid"
    del people["p21"]["city"]
    people["p22"]["city"] = "N/A"
    people["p23"]["salary"] = "31,000.5"
    people["p24"]["salary"] = 9e9
    people["p25"]["badge"] = " B-12025"
    people["p26"]["grade"] = "seinor"
    people["p27"]["promoted"] = 1981
    del people["p29"]["lon"]
    found = world.findings()
    assert {key: (each.repair and each.repair.action, each.suggestion) for key, each in found.items()} == {
        ("suspect", *reversed_one[::-1]): ("reverse", None),
        ("gap", *missing): ("add", missing[2]),
        ("suspect", "p12", "PARTNER", mislabelled[2]): ("retype", "MEMBER_OF"),
        ("suspect", "p13", "MEMBER_OF", other_team): ("remove", None),
        ("suspect", "p14", "REPORTS_TO", "p14"): ("remove", None),
        ("suspect", "p15", "REPORTS_TO", "p5"): (None, None),
        ("gap", "p16", RDF_TYPE, "Person"): ("add", "Person"),
        ("value", "p20", "city", "Madrid"): ("replace", "Vienna"),
        ("gap", "p21", "city", "Berlin"): ("add", "Berlin"),
        ("value", "p22", "city", "N/A"): ("replace", "Prague"),
        ("value", "p23", "salary", "31,000.5"): ("replace", "31000.5"),
        ("value", "p24", "salary", "9000000000.0"): ("remove", None),
        ("value", "p25", "badge", " B-12025"): ("replace", "B-12025"),
        ("value", "p26", "grade", "seinor"): ("replace", "senior"),
        ("value", "p27", "promoted", "1981"): ("remove", None),
        ("gap", "p29", "lon", ""): ("add", None),
    }
    assert (
        found["value", "p20", "city", "Madrid"].reason
        == "9 of 10 Person nodes with zip 12085 have city Vienna"
    )
    assert found["value", "p23", "salary", "31,000.5"].repair.suggestion_datatype == XSD + "double"
    assert found["gap", "p29", "lon", ""].repair.suggestion_datatype == XSD + "double"


def test_a_shared_identifier_is_a_duplicate_if_the_rest_agrees_and_else_a_wrong_value():
    world = firm()
    world.properties["p41"]["email"] = world.properties["p90"]["email"]
    world.add("twin", "Person", **world.properties["p30"])
    found = {key for key in world.findings() if key[0] != "gap"}
    shared = "user90@firm.example"
    assert found == {
        ("sameAs", "twin", OWL_SAME_AS, "p30"),
        ("value", "p41", "email", shared),
        ("value", "p90", "email", shared),
    }
    world.link("p30", OWL_SAME_AS, "twin")
    assert not any(key[0] == "sameAs" for key in world.findings())


def test_a_cycle_is_blamed_on_the_relationship_that_other_constraints_doubt():
    world = firm()
    world.link("p1", "REPORTS_TO", "p100")
    assert set(world.findings()) == {("suspect", "p1", "REPORTS_TO", "p100")}


def test_rejections_withdraw_findings_and_nothing_takes_their_place():
    world = firm()
    world.properties["p20"]["city"] = "Madrid"
    world.properties["p33"]["city"] = "Lisbon"
    del world.properties["p21"]["city"]
    first, second, gap = world.check().findings
    assert first.constraint == second.constraint != gap.constraint
    assert world.check(rejected=[first.id]).findings == [second, gap]
    assert world.check(rejected=[replace(gap, object="").id]).findings == [first, second]
    result = world.check(rejected=[first.constraint])
    assert result.findings == [gap]
    assert first.constraint not in {each.id for each in result.constraints}


def test_saved_constraints_find_what_is_too_common_to_learn():
    saved = firm().check().constraints
    world = firm()
    for number in range(60):
        del world.properties[f"p{number}"]["email"]
    assert world.findings() == {}
    assert set(world.findings(constraints=saved)) == {
        ("gap", f"p{number}", "email", "") for number in range(60)
    }


def test_saved_constraints_on_another_graph_have_no_cases():
    world = SampleGraph()
    world.add("a", "Thing", size=1)
    result = world.check(constraints=firm().check().constraints)
    assert result.findings == []
    assert {each.cases for each in result.constraints} == {0}
    assert Unchecked("Person", 0) in result.unchecked


@pytest.mark.parametrize(
    ("family", "change", "message"),
    [
        ("pattern", {"family": "later"}, "no family 'later'"),
        ("range", {"learned": {"min": "low", "max": 3}}, "`learned.min` is missing or of the wrong type"),
        ("required", {"terms": {}}, "`terms.target`"),
        ("pattern", {"learned": {"regex": "("}}, "`learned.regex`"),
        ("datatype", {"learned": {"kind": "colour", "datatypes": []}}, "`learned.kind`"),
        ("dependency", {"terms": {"target": "property", "given": {"name": "zip"}}}, "`terms.given`"),
        ("dependency", {"learned": {"table": {"a": 1}, "complete": True}}, "`learned.table`"),
    ],
)
def test_a_broken_saved_constraint_is_named(family, change, message, learned):
    constraint = next(each for each in learned if each.family == family)
    with pytest.raises(InputError, match=message):
        SampleGraph().check(constraints=[replace(constraint, **change)])


@pytest.fixture(scope="module")
def learned():
    return firm().check().constraints


def test_what_has_too_few_cases_is_listed():
    assert firm().check().unchecked == [Unchecked("Team", 6), Unchecked("code", 6)]
    empty = SampleGraph().check()
    assert (empty.constraints, empty.findings, empty.unchecked) == ([], [], [])


def test_ids_outlast_unrelated_edits(learned):
    world = firm()
    del world.properties["p3"]["grade"]
    world.properties["p4"]["salary"] = 1e12
    assert {each.id for each in learned} <= {each.id for each in world.check().constraints}
