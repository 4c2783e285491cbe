import json

import pytest
from click.testing import CliRunner

import kbgraph
from kbgraph.api.file_functions import suggest
from kbgraph.cli.main import main
from kbgraph.mining.methods import CONFIGURATIONS
from tests.reference.graphs import families, write_tsv

LIVES_IN = "?z marriedTo ?a, ?z livesIn ?b => ?a livesIn ?b"


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result


def records(*arguments):
    return [json.loads(line) for line in run(*arguments, "--format", "json").stdout.splitlines()]


@pytest.fixture
def graph(tmp_path):
    ages = [(f"wife{i}", "age", f'"{30 + i % 2}"^^xsd:integer') for i in range(40)]
    return write_tsv(tmp_path / "graph.tsv", [*families()[0], *ages, ("husband3", "livesIn", "Oz")][::-1])


def test_suggest(graph):
    assert "livesIn" in run("suggest", "husband2", graph).stdout.splitlines()[1]
    new = records("suggest", "--has", "marriedTo", "--has", "hasChild", graph)
    assert [each["predicate"] for each in new] == ["livesIn", "age"]
    assert records("suggest", "Newcomer", "--has", "marriedTo", "--has", "hasChild", graph) == new
    (age,) = records("suggest", "husband4", graph, "--predicate", "age", "--top", 1)
    assert (age["name"], age["is_literal"], age["frequency"]) == ('"30"', True, 20)
    assert "Did you mean husband2?" in run("suggest", "Husband2", graph, status=2).stderr
    assert (
        "Did you mean livesIn?" in run("suggest", "wife1", graph, "--predicate", "livesin", status=2).stderr
    )
    assert "is a file" in run("suggest", graph, status=2).stderr


def test_a_suggestion_without_exceptions_is_no_certainty(tmp_path):
    facts = [(f"p{n}", predicate, "Oz") for n in range(20) for predicate in ("bornIn", "livesIn")]
    path = write_tsv(tmp_path / "graph.tsv", facts)
    assert records("suggest", "--has", "bornIn", path)[0]["score"] == 1
    assert run("suggest", "--has", "bornIn", path).stdout.splitlines()[1].split()[0] == "0.999"


def test_the_ranking_aconf_chooses_the_predicate_of_an_amendment(tmp_path):
    facts = [(f"p{n}", "bornIn", "Kansas" if n < 30 else "Oz") for n in range(40)]
    facts += [(f"p{n}", "diedIn", "Oz") for n in range(1, 30)]
    path = write_tsv(tmp_path / "graph.tsv", facts)
    rules = tmp_path / "rules.jsonl"
    flags = ("--method", "associations", "--configuration", "subject-object", "--format", "json")
    rules.write_text(run("mine", path, *flags).stdout)
    for ranking, predicate in (("confidence", "diedIn"), ("aconf", "bornIn")):
        best = records("propose", path, "--rules", rules, "--ranking", ranking)[0]
        assert (best["subject"], best["predicate"], best["object"]) == ("p0", predicate, "Oz")


def test_score_reads_what_mine_writes(graph, tmp_path):
    mined, path = records("mine", graph, "--distinct"), tmp_path / "rules"
    for format_name in ("json", "tsv", "amie", "anyburl"):
        path.write_text(run("mine", graph, "--distinct", "--format", format_name).stdout)
        scored = records("rules", "score", path, graph, "--distinct")
        assert [each | {"method": "horn"} for each in scored] == mined
    path.write_text("?a likes ?b => ?b likes ?a\n")
    assert "no relation 'likes'" in run("rules", "score", path, graph, status=2).stderr


def test_show(graph):
    (typed,) = records("rules", "show", LIVES_IN, graph)
    assert records("rules", "show", typed["id"][:8], graph) == [typed]
    assert typed["counter_examples"] == [
        {
            "fact": ["wife3", "livesIn", "Oz"],
            "because": [["husband3", "marriedTo", "wife3"], ["husband3", "livesIn", "Oz"]],
            "instead": [["wife3", "livesIn", "town3"]],
        }
    ]
    text = run("rules", "show", LIVES_IN, graph).stdout
    assert "New predictions (5 of 15)" in text and "but      wife3 → livesIn → town3" in text
    assert "Type a rule as" in run("rules", "show", "livesIn", graph, status=2).stderr


def test_the_database_gives_what_files_give(graph, connection, tmp_path):
    with kbgraph.connect() as database:
        database.import_triples(graph)
        options = {"method": "associations", "configurations": CONFIGURATIONS, "min_support": 3}
        rules = database.mine(**options, top=3000)
        assert rules == kbgraph.mine(graph, **options, top=3000)
        assert {rule.id: rule for rule in database.rules()} == {rule.id: rule for rule in rules}
        assert not [
            row for row in connection.read("MATCH (r:KbRelation) RETURN r.uri AS uri") if "?" in row["uri"]
        ]
        assert database.score_rules(rules[:50]) == rules[:50]
        assert database.suggest("husband2", predicate="age") == suggest(graph, "husband2", predicate="age")
    listed = records("rules", "--configuration", "subject-predicate", "--relation", "age")
    assert listed and all(each["configuration"] == "subject-predicate" for each in listed)
    assert records("rules", "show", listed[0]["id"]) == records("rules", "show", listed[0]["name"], graph)
    assert records("rules", "show", LIVES_IN) == records("rules", "show", LIVES_IN, graph)
