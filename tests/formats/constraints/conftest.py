"""A random graph that breaks a constraint of every family, with names that are awkward in every language."""

import random
from datetime import date
from types import SimpleNamespace

import pytest

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family_table import NODE_FAMILIES, RELATIONSHIP_FAMILIES

ITEM = "It`em\\u0060 // x"
KEY = 'a "b"\n}; c'
LINK = "NEXT-TO>"
ODD_TEXT = "x\"\\u0022\\\n.*|')"


def _constraint(family, scope, predicate, terms=(), **learned):
    terms = dict(terms) if family in RELATIONSHIP_FAMILIES else {"target": "property", **dict(terms)}
    return Constraint(family, scope, predicate, terms, learned, f"{family} {ODD_TEXT};\n\\u000a", 0, 0, 0.9)


def _constraints():
    out = {"target": "relationship"}
    code = {"predicate": "code", "target": "property"}
    shelf = {"predicate": "HOLDS", "target": "incoming relationship", "other_label": "Shelf"}
    ignoring = {"ignored": ["NULL", ODD_TEXT]}
    by_code = {"s0": "red", "s1 x": ODD_TEXT, "": "red"}
    return [
        _constraint("ends", None, "HOLDS", subject_labels=["Shelf"], object_labels=[ITEM, "Box"]),
        _constraint("no_loops", None, "SELF"),
        *(_constraint(family, None, LINK) for family in ("one_way", "no_cycles", "no_repeats")),
        _constraint("exclusion", None, LINK, {"other": "SELF", "inverse": True}),
        _constraint("linked_order", None, LINK, {"property": "rank", "smaller": "subject"}, kind="number"),
        _constraint("required_label", None, LINK, out, label=ITEM),
        _constraint("required", None, KEY, {"having": [code, {"predicate": "SELF", **out}]}),
        _constraint("required_with", ITEM, KEY, {"given": shelf}, **ignoring),
        _constraint(
            "at_most_one", ITEM, "HOLDS", {"target": "incoming relationship", "other_label": "Shelf"}
        ),
        _constraint("at_most_one", ITEM, KEY, **ignoring),
        _constraint("datatype", ITEM, "size", kind="number", datatypes=[], **ignoring),
        _constraint("placeholder", ITEM, KEY, values=["NULL", ODD_TEXT]),
        _constraint("pattern", ITEM, "size", regex=r"^[0-9]+\.?$", **ignoring),
        _constraint("misplaced", ITEM, "code", {"like": KEY}, regex="^[^ ]*$"),
        _constraint("spelling", ITEM, KEY, values=["red"], replacements={"rde": "red"}, typos=False),
        _constraint("range", ITEM, "size", min=2, max=7.5),
        _constraint("range", ITEM, "sold", kind="date", min=2020, max=2030),
        _constraint("order", ITEM, "rank", {"before": "size"}, kind="number", **ignoring),
        _constraint("order", ITEM, "made", {"before": "sold"}, kind="date"),
        _constraint("unique", ITEM, "size", identifier=True, **ignoring),
        _constraint(
            "dependency", ITEM, KEY, {"given": code}, table=by_code, allowed={"s0": ["rde"]}, complete=True
        ),
        _constraint(
            "dependency", ITEM, "size", {"given": shelf}, table={"Shelf:s0": "25000000.0"}, complete=False
        ),
        _constraint(
            "copy",
            ITEM,
            "HOLDS",
            {
                "target": "incoming relationship",
                "given": code,
                "neighbour_property": "id",
                "first_word": True,
            },
            neighbour_label="Shelf",
            complete=True,
        ),
    ]


def _item(chance, number):
    choices = {
        KEY: ["red", "Red ", "rde", "NULL", ODD_TEXT, ["red", "blue"], ["red", "NULL"], None],
        "size": [1, 3, 7.5, 9, 2.5e7, 2.5e7, "big", "4", "NULL", 100 + number, True, None],
        "code": ["s0", "s0", "s1 x", "", None],
        "rank": [1, 4, 8, None],
        "made": [str(date(2020, 1, day)) for day in (1, 2, 3)],
        "sold": [*(str(date(2020, 1, day)) for day in (1, 2)), "0198-01-03", "1 May"],
    }
    chosen = {key: chance.choice(values) for key, values in choices.items()}
    return {"id": f"i{number}"} | {key: value for key, value in chosen.items() if value is not None}


@pytest.fixture(scope="package")
def broken():
    chance = random.Random(1)
    nodes = [("Shelf", {"id": f"s{number}"}) for number in range(3)]
    nodes += [(ITEM, _item(chance, number)) for number in range(50)]
    nodes += [("Box", {"id": "b"}), (None, {"id": "u", "code": "s0"})]
    anywhere = range(len(nodes))
    links = [(chance.choice([0, 0, 1, 2, 9]), "HOLDS", chance.choice(anywhere)) for _ in range(60)]
    links += [(start, LINK, end) for start, end in (chance.sample(anywhere, 2) for _ in range(50))]
    links += [(4, LINK, 5), (4, LINK, 5), (5, LINK, 4), (54, LINK, 4), (5, "SELF", 4), (7, "SELF", 7)]
    constraints = _constraints()
    assert {each.family for each in constraints} == {*NODE_FAMILIES, *RELATIONSHIP_FAMILIES}
    return SimpleNamespace(nodes=nodes, links=links, constraints=constraints)
