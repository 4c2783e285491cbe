"""Enumerated arguments are understood or refused, and filters select exactly what they name."""

import io
from functools import partial

import click
import pytest
from click.testing import CliRunner

import kbgraph
from kbgraph.cli.main import main
from kbgraph.proposals.feedback_features import hash_of
from tests.store.loaders import queued

FACTS = [("a", "p", "b"), ("b", "p", "c")]
ENUMERATED = {"status", "kind", "method", "ranking", "engine", "format", "loader", "configuration", "sources"}


def test_the_api_refuses_an_unknown_choice_and_lists_the_known_ones(database, tmp_path):
    calls = [
        ("status", "accepted", [database.proposals]),
        ("status", "queued", [database.runs]),
        ("kind", "sameAs", [database.proposals, database.preview]),
        ("kind", "sameAs", [partial(database.proposals, status="obsolete")]),
        ("method", "horn", [database.rules, database.mine, partial(kbgraph.mine, FACTS)]),
        ("method", "distance", [database.link, partial(kbgraph.link, FACTS)]),
        ("sources", "host", [database.link, partial(kbgraph.link, FACTS)]),
        ("configuration", "subject-object", [database.rules]),
        ("configurations", "subject-object", [partial(kbgraph.mine, FACTS, method="associations")]),
        ("ranking", "pca", [database.run, database.propose, partial(database.answer, [("a", "p", "?")])]),
        ("ranking", "pca", [partial(kbgraph.propose, FACTS), partial(kbgraph.answer, FACTS, [])]),
        ("engine", "kernel", [database.run, database.mine]),
        ("loader", "rdflib-neo4j", [partial(database.import_triples, FACTS)]),
        ("format", "ttl", [partial(database.export, io.BytesIO()), partial(kbgraph.File, "a")]),
        ("format", "amie", [partial(kbgraph.write_rules, [], tmp_path / "rules")]),
        ("name", "propose", [lambda name: database.submit(name)]),
    ]
    for argument, choice, functions in calls:
        for function in functions:
            for wrong in (choice.upper(), "", [choice.upper()]):
                with pytest.raises(kbgraph.InputError, match=choice):
                    function(**{argument: wrong})
    for function in (database.rules, database.proposals):
        with pytest.raises(kbgraph.InputError, match=r"cannot be selected by realtion.*relation"):
            function(realtion="p")
    assert database.proposals(kind=None) == database.rules(method=None) == database.runs() == []


def test_the_command_line_declares_its_choices():
    def options(command):
        context = click.Context(command)
        yield from command.params
        for name in command.list_commands(context) if isinstance(command, click.Group) else ():
            yield from options(command.get_command(context, name))

    found = [each for each in options(main) if each.opts[-1].rpartition("-")[2] in ENUMERATED]
    assert len(found) > 30
    assert [each.opts for each in found if not isinstance(each.type, click.Choice)] == []


def test_filters_tell_apart_names_with_the_same_hash(database, connection):
    one, other = "plumless", "buckeroo"
    assert hash_of(one) == hash_of(other) and hash_of(f"fact {one}") == hash_of(f"fact {other}")
    database.import_triples([*FACTS, (one, one, "a"), (other, other, "a")])
    triples = [(one, "p", "b"), ("b", "p", other), ("b", one, "c"), ("b", other, "c")]
    ids = queued(connection, *(("fact", triple) for triple in triples))
    filters = [{"entity": one}, {"entity": other}, {"relation": one}, {"relation": other}]
    for selection, wanted in zip(filters, ids, strict=True):
        assert [each.id for each in database.proposals(**selection)] == [wanted]
        assert database.preview(**selection).ids == [wanted]


def test_a_batch_ends_the_same_in_any_order(database, connection):
    def review(*arguments):
        return CliRunner().invoke(main, ["review", *arguments])

    database.import_triples([*FACTS, ("two\nlines", "p", "c")])
    new = ("two\nlines", "p", "a")
    obsolete, fact, suspect = queued(connection, ("fact", FACTS[0]), ("fact", new), ("suspect", new))
    assert review("accept", obsolete, fact).stdout == f"Accepted {fact}: two\\nlines → p → a\n"
    assert [review("accept", *ids).exit_code for ids in ((obsolete, fact), (fact, obsolete))] == [1, 1]
    assert review("accept", fact).exit_code == 0
    assert review("reject", fact).stderr.count("\n") == 1
    assert review("undo", fact).stdout == f"Undone {fact}: two\\nlines → p → a\n"

    # The suspect's relationship is not there, whether or not the same batch adds it.
    for ids in ((fact, suspect), (suspect, fact)):
        queued(connection, ("suspect", new))
        assert [each.proposal for each in database.accept(*ids)] == [fact]
        database.undo(fact)
