"""`check --kind` on files: each kind alone, and all together."""

import json

import pytest

import kbgraph

EX = "http://example.org/"


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """One person has no year of birth, one a text as height, and one is a town's home."""
    lines = [f"@prefix : <{EX}> ."]
    for n in range(120):
        lines += [f":p{n} a :Person ; :height {150 + n % 40 if n != 1 else json.dumps('tall')} ."]
        lines += [f":p{n} :born {1900 + n % 90} ."] * (n != 2)
        lines += [f":p{n} :livesIn :t{n % 20} . :t{n % 20} a :Town ."]
    path = tmp_path_factory.mktemp("errors") / "people.ttl"
    path.write_text("\n".join([*lines, ":t7 :livesIn :p3 ."]))
    return path


def test_each_kind_is_found_alone_and_all_together(people):
    found = {kind: kbgraph.check(people, kind=kind) for kind in ("suspect", "value", "gap")}
    assert {kind: [(each.kind, each.subject) for each in some] for kind, some in found.items()} == {
        "suspect": [("suspect", EX + "t7")],
        "value": [("value", EX + "p1")],
        "gap": [("gap", EX + "p2")],
    }
    assert kbgraph.check(people) == found["suspect"]
    together = kbgraph.check(people, kind="all")
    assert set(together) == {each for some in found.values() for each in some}
    assert kbgraph.check(people, kind="all", top=1) == [max(together, key=lambda each: each.score)]


def test_a_kind_that_cannot_be_looked_for_is_refused(people):
    with pytest.raises(kbgraph.InputError, match="suspect, value, gap, all"):
        kbgraph.check(people, kind="fact")
    with pytest.raises(kbgraph.InputError, match="--kind does not go with --candidates"):
        kbgraph.check(people, [("a", "b", "c")], kind="gap")
