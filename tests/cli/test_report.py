"""`report` and `constraints` as a user meets them, on files and on the database."""

import json
import re
import subprocess

import neo4j
import pyoxigraph
import pytest

import kbgraph
from kbgraph.cli.command_hints import shell_word
from kbgraph.store.runs.run_results import recorded_run
from tests.cli.test_odd_graphs import ODD_GRAPHS
from tests.odd_graphs import write_nt
from tests.reporting.shop import NULL_NOTES, WITHOUT_PRICE, create_graph, shop, write_graph


@pytest.fixture(scope="module")
def dirty(tmp_path_factory):
    return write_graph(tmp_path_factory.mktemp("shop") / "it's $(a) shop\n.jsonl", *shop())


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return write_graph(tmp_path_factory.mktemp("shop") / "clean.jsonl", *shop(is_clean=True))


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def words_of(command):
    """As a real shell splits it."""
    printed = subprocess.run(["bash", "-c", f"printf '%s\\0' {command}"], capture_output=True, check=True)
    return printed.stdout.decode().split("\0")[:-1]


def test_the_screen_groups_by_cause_and_its_commands_show_the_rest(cli, dirty):
    screen = cli("report", "--format=table", "--threads", "1", "--", dirty).stdout
    assert screen.startswith("141 nodes, 81 relationships and ") and len(screen.splitlines()) < 30
    assert screen.index("WRONG: 16") < screen.index("MISSING: 2")
    assert "2 Product nodes lack price: 58 of 60 Product nodes have price" in screen
    assert "should be reversed" in screen and "Likewise Order.memo (3)." in screen
    assert re.search(r"Checked \d+ constraints", screen) and "Too few cases to check: Shop (1)" in screen
    assert "\x1b" not in screen and "<img src=x" in screen

    of_cause, of_all = (words_of(command) for command in re.findall(r": (kbgraph report .*)", screen))
    assert of_cause[0] == "kbgraph" and of_cause[-2:] == ["--", str(dirty)] and "--threads" in of_cause
    assert cli(*of_cause[1:]).stdout.count('note is "NULL"') == NULL_NOTES
    assert cli(*of_all[1:]).stdout.count('memo is "NULL"') == 3


@pytest.mark.parametrize("word", ["plain", "a b", "it's", "$HOME `id`", "é\u202e\\n\n'", "*", ""])
def test_a_hint_quotes_any_word(word):
    assert shell_word(word).isprintable() and words_of(shell_word(word)) == [word]


def test_json_has_each_finding_best_first_as_the_api_does(cli, dirty):
    found = records(cli("report", dirty, "--format", "json"))
    report = kbgraph.report(dirty)
    assert [each["id"] for each in found] == [each.id for each in report.findings] and len(found) == 18
    scores = [each["score"] for each in found]
    assert scores == sorted(scores, reverse=True) and min(scores) >= 0.5
    assert all(each["reason"] and each["constraint"] for each in found)
    assert {each.subject for each in kbgraph.report(dirty, kinds=["gap"]).findings} == WITHOUT_PRICE
    assert "2 Product nodes lack price" in str(report)


def test_a_clean_graph_gives_a_short_report_and_a_tiny_one_no_all_clear(cli, clean, tmp_path):
    screen = cli("report", clean, "--fail-on-findings").stdout
    assert "Nothing was found." in screen and len(screen.splitlines()) <= 8
    tiny = cli("report", write_graph(tmp_path / "tiny.jsonl", shop()[0][:3], [])).stdout
    assert "Nothing was found" not in tiny and "Too few cases to check: Product (3)" in tiny


def test_saved_constraints_guard_a_pipeline(cli, clean, dirty, tmp_path):
    saved = tmp_path / "saved.json"
    saved.write_text(cli("constraints", clean, "--format", "json").stdout, encoding="utf-16")
    cli("report", clean, "--constraints", saved, "--fail-on-findings")

    # With half the prices gone, nothing like it could be learned from the graph itself.
    nodes, links = shop(is_clean=True)
    for _, product in nodes[:30]:
        del product["price"]
    broken = write_graph(tmp_path / "broken.jsonl", nodes, links)
    failed = cli("report", broken, "--constraints", saved, "--fail-on-findings", check=False)
    assert failed.returncode == 1 and "30 Product nodes lack price" in failed.stdout
    assert len(kbgraph.report(broken, constraints=kbgraph.learn_constraints(clean)).findings) == 30

    assert re.search(r"required +60 +2  Product nodes have price", cli("constraints", dirty).stdout)
    saved.write_text(kbgraph.learn_constraints(dirty, exact=True).to_json())
    cli("report", dirty, "--constraints", saved, "--fail-on-findings")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "saved.json: No such file"),
        (b"", "saved.json has no constraints"),
        (b"\xff\x01\x80", "this is not a text file"),
        (b"\n@prefix sh: <x> .", "saved.json, line 2: this is not a JSON record"),
        (b'{"id": "p1", "kind": "gap"}', "line 1: this is no constraint, as it lacks `family`"),
        (b'{"family": 3}', "line 1: `family` must be a text"),
    ],
)
def test_a_bad_file_of_constraints_is_refused(cli, clean, tmp_path, content, message):
    if content is not None:
        (tmp_path / "saved.json").write_bytes(content)
    result = cli("report", clean, "--constraints", tmp_path / "saved.json", check=False)
    assert result.returncode == 2 and message in result.stderr


def test_an_unknown_cause_is_refused(cli, dirty):
    for cause, message in {
        "x": "is not the id of a cause",
        "c": "Give more of it",
        "cxyz": "No finding has",
    }.items():
        result = cli("report", dirty, "--cause", cause, check=False)
        assert result.returncode == 2 and message in result.stderr


def test_the_database_is_only_read_and_decided_findings_stay_out(
    cli, connection, database, dirty, monkeypatch
):
    create_graph(connection, *shop())
    modes = set()
    begin = neo4j.Transaction._begin

    def recording(transaction, name, user, bookmarks, access, *others, **named):
        modes.add(access)
        return begin(transaction, name, user, bookmarks, access, *others, **named)

    with monkeypatch.context() as patch:
        patch.setattr(neo4j.Transaction, "_begin", recording)
        found = records(cli("report", "--format", "json"))
        assert len(records(cli("constraints", "--format", "json"))) > 10
    assert modes == {neo4j.READ_ACCESS}  # in which the server refuses every write
    assert found == records(cli("report", dirty, "--format", "json"))

    report = database.report()
    with recorded_run(connection, "check", {}) as results:
        results.proposals["constraints"] = report.findings
    gaps = [each.id for each in report.findings if each.kind == "gap"]
    database.accept(gaps[0], value="12")
    database.reject(gaps[1])
    database.reject(constraint=next(cause.id for cause in report.causes if cause.count == NULL_NOTES))
    later = database.report()
    assert sorted(cause.count for cause in later.causes) == [1, 3] and "a reviewer has decided" in str(later)


@pytest.mark.parametrize("name", ["one entity", "self-loops", "only literals", "only types", "only links"])
def test_an_odd_graph_has_a_report_in_every_format(name, tmp_path):
    path = write_nt(tmp_path / "odd.nt", ODD_GRAPHS[name])
    report = kbgraph.report(path)
    assert "property value" in str(report) and "<h2>Schema</h2>" in report.to_html()
    learned = kbgraph.learn_constraints(path)
    assert learned.to_cypher().count("\nMATCH (") >= len(learned)
    assert list(pyoxigraph.parse(learned.to_shacl(), pyoxigraph.RdfFormat.TURTLE))
