"""Keys from the data, the names that people see, and finding a node by such a name."""

from dataclasses import replace

import pyarrow as pa
import pytest

from kbgraph.errors import InputError
from kbgraph.formats.batches import TEXT
from kbgraph.graph.graph import Facts, Graph, PropertyGraphDetails
from kbgraph.graph.labels import Labels
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.node_keys import identify_nodes
from kbgraph.graph.node_names import address_of, description_of, entity_name
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF_TYPE, XSD

WORDS = [first + second for first in ("Al", "Bo", "Cy", "Di") for second in ("na", "ra", "la")]
UUID = "1c122b7a-0792-4ce2-b514-{:012x}".format


def graph_of(rows):
    """Each row is a subject, predicate, object and datatype."""
    columns = zip(*((*row, None) for row in rows), strict=True)
    return Graph.from_statements([pa.table([pa.array(each, TEXT) for each in columns], schema=STATEMENTS)])


def property_graph(nodes):
    labels, properties = zip(*nodes, strict=True)
    keys, names = identify_nodes(labels, properties, [])
    rows = []
    for name, (own, values) in zip(names, nodes, strict=True):
        rows += [(name, RDF_TYPE, label, None) for label in own]
        rows += [(name, key, str(value), XSD + "string") for key, value in values.items()]
    none = Facts.joined([])
    return replace(graph_of(rows), property_graph=PropertyGraphDetails(keys, {}, none, none.relation)), names


@pytest.mark.parametrize(
    ("label", "node", "key", "shown"),
    [
        (
            "Product",
            lambda n, w: {"productID": str(n), "productName": w, "unit": f"{n} kg"},
            "productID",
            "Alna",
        ),
        ("Shop", lambda n, w: {"id": n, "contactName": w + "x", "companyName": w}, "id", "Alna"),
        ("Person", lambda n, w: {"id": n, "name": w, "surname": "Lee"}, "id", "Alna Lee"),
        (
            "Person",
            lambda n, w: {"uuid": UUID(n), "title": "Dr", "firstName": w, "last_name": "Li"},
            "uuid",
            "Alna Li",
        ),
        ("Document", lambda n, w: {"author": w + " Lee", "title": f"On {n}"}, "title", "On 0"),
        (
            "Airport",
            lambda n, w: {"id": str(n), "code": w.upper(), "desc": w + " Field"},
            "code",
            "Alna Field",
        ),
        ("Topic", lambda n, w: {"id": w + " Lee", "description": f"The {n}th"}, "id", "Alna Lee"),
        (
            "Order",
            lambda n, w: {"orderID": n, "shipAddress": "Elm St", "at": f"2020-01-{n + 10}"},
            "orderID",
            "0",
        ),
        ("Finding", lambda n, w: {"id": n % 2, "summary": f"{w} is kind"}, None, "Alna is kind"),
        ("Car", lambda n, w: {"plate": f"AB{n}", "price": n * 10}, "plate", "AB0"),
    ],
)
def test_a_label_gets_the_key_and_the_name_that_its_owner_would_choose(label, node, key, shown):
    graph, names = property_graph([([label], node(*each)) for each in enumerate(WORDS)])
    assert graph.property_graph.keys.get(label) == key
    assert Labels(graph).of(names)[names[0]] == f"{shown} ({label})"


def test_a_property_that_refers_to_another_label_is_no_key():
    labels = [["Supplier"], ["Product"], ["Product", "Drink"]]
    properties = [{"supplierID": 1}, {"supplierID": 1, "name": "Tofu"}, {"supplierID": 2, "name": "Chai"}]
    assert identify_nodes(labels, properties, []).names == ["Supplier:1", "Product:Tofu", "Product:Chai"]


def test_a_key_is_never_taken_for_a_description():
    for text in ("~{}", '~{"a":1}#2', "~{", "~{a}"):
        name = entity_name("P", text)
        assert description_of(name) is None and address_of(name, {"P": "id"}) == ("P", "id", text)


def test_namesakes_are_told_apart_and_found_by_what_is_shown():
    people = [{"name": word} for word in WORDS]
    people += [{"name": "Ada", "born": 1815}, {"name": "Ada"}, {"name": "Bo (B)"}, {"name": "Bo (B)"}]
    towns = [{"id": "7", "name": "Alna"}, {"id": "8", "name": "Ely"}, {"id": "9", "name": "Ely"}]
    nodes = [(["Person"], each) for each in people] + [(["Place", "Town"], each) for each in towns]
    graph, names = property_graph([*nodes, (["Place"], {"id": "X1"}), ([], {"size": 1})])
    finder = NameFinder(Snapshot(graph))
    shown = [finder.labels.of([name])[name] for name in names]
    assert shown[12:] == [
        *("Ada (Person, born 1815)", "Ada (Person, without born)"),
        *("Bo (B) (Person, 1 of 2)", "Bo (B) (Person, 2 of 2)"),
        *("Alna (Town)", "Ely (Town, id 8)", "Ely (Town, id 9)", "X1 (Place)", "unnamed"),
    ]
    assert list(map(finder.entity, shown)) == list(map(finder.entity, names)) == names
    assert finder.entity("Bona") == "Person:Bona" and finder.entity("Place:8") == 'Place:"8"'
    for typed, choices in (("Alna", r"'Alna \(Person\)', 'Alna \(Town\)'"), ("Ely (Town)", "id 8.*id 9")):
        with pytest.raises(InputError, match=f"could be any of .*{choices}"):
            finder.entity(typed)


def test_records_of_a_table_are_shown_by_their_title_or_whole_name():
    values = [("d1", "author", "Lee"), ("d1", "title", "On 2 things")]
    values += [(name, "surname", "Kray") for name in ("p1", "p2")]
    values += [("p1", "given_name", "Ron"), ("p2", "given_name", "Reg")]
    labels = Labels(graph_of([(*each, XSD + "string") for each in values]))
    assert labels.of(["d1", "p1"], by_properties=True) == {"d1": "On 2 things", "p1": "Ron Kray"}
    assert labels.of(["d1"]) == {"d1": "d1"}
