"""A reviewer learns which properties a new relationship's siblings have, and gives them."""

import io
import json
from datetime import date

import pytest

from kbgraph import ConflictError, InputError
from kbgraph.store.graph.relationship_values import stored_values, typed_value
from tests.review.cast import queue_roles


def given(connection):
    rows = connection.read("MATCH ()-[link {kb_amended: true}]->() RETURN properties(link) AS own")
    return [{key: value for key, value in row["own"].items() if key[:3] != "kb_"} for row in rows]


def test_text_is_read_as_the_type_of_the_siblings():
    for text, cypher_type, value in (
        ("Neo, Thomas", "LIST<STRING>", ["Neo", "Thomas"]),
        ('["Smith, Jr."]', "LIST<STRING>", ["Smith, Jr."]),
        ("1, 2", "LIST<FLOAT>", [1.0, 2.0]),
        (" 007", "INTEGER", 7),
        ("007", "STRING", "007"),
        ("False", "BOOLEAN", False),
        (date(2020, 1, 2), None, {"date": "2020-01-02"}),
    ):
        assert repr(typed_value(text, cypher_type)) == repr(value)
    wrong = (
        ("1.5", "INTEGER"),
        ("nan", "FLOAT"),
        ("2020-13-01", "DATE"),
        ("x", "DURATION"),
        ("[[1]]", "LIST<STRING>"),
    )
    for text, cypher_type in (*wrong, ("2020-01-02T10:00", "ZONED DATETIME"), ("1 2", "POINT"), ({}, None)):
        with pytest.raises(ValueError):
            typed_value(text, cypher_type)
    with pytest.raises(ValueError, match="no properties"):
        stored_values('{"kb_amended": false}')


def test_the_properties_are_named_given_and_restored(connection, database, cli):
    acted, knows = queue_roles(connection)
    assert [(each.key, each.type) for each in database.sibling_properties(acted)] == [
        ("roles", "LIST<STRING>"),
        ("since", "DATE"),
    ]
    assert database.sibling_properties(knows) == []
    assert "ACTED_IN relationships all have roles (such as '" in cli("review", "show", acted).stdout
    for properties, message in (({"role": "x"}, "and no role"), ({"since": "May"}, "must be DATE")):
        with pytest.raises(InputError, match=message):
            database.accept(acted, properties=properties)

    notice = cli("review", "accept", acted, "--property", "roles=Neo, Tom").stderr
    assert given(connection) == [{"roles": ["Neo", "Tom"]}] and "all have since" in notice
    with pytest.raises(ConflictError, match="undo that first"):
        database.accept(acted, properties={"roles": ["Trinity"]})
    database.undo()

    shown = cli(
        "review", "--entity", "Cy (Person)", "--relation", "ACTED_IN", input="pNeo\n1999-03-31\n"
    ).stdout
    expected = [{"roles": ["Neo"], "since": date(1999, 3, 31)}]
    assert "accept with [p]roperties" in shown and given(connection) == expected

    backup = io.BytesIO()
    database.backup(backup)
    database.remove()
    database.restore(io.BytesIO(backup.getvalue()))
    assert given(connection) == expected
    assert json.loads(json.dumps(database.decisions(acted)[-1].to_record()))["properties"]["roles"] == ["Neo"]


def test_an_entity_is_selected_by_its_display_name(connection, database):
    acted, knows = queue_roles(connection)
    assert {each.id for each in database.proposals(entity="Cy (Person)")} == {acted, knows}
    assert [each.id for each in database.proposals(entity="Cy (Movie)")] == [acted]
    assert [each.id for each in database.proposals(entity="Al")] == [knows]
    with pytest.raises(InputError, match=r"could be any of 'Cy \(Movie\)', 'Cy \(Person\)'"):
        database.proposals(entity="Cy")
