"""Backup, restore and removal."""

import io
import json

import pytest

import kbgraph
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.runs.perform import perform
from kbgraph.runs.requests import plan_for
from kbgraph.shards import Threads
from kbgraph.store.results.backup_format import read_backup
from kbgraph.store.results.stored_evidence import flag_for_review
from tests.reference.graphs import hide, society
from tests.store.loaders import EX, FACTS, WITHHELD, as_property_graph, dump, queued

TRIPLES = [tuple(EX + name for name in fact) for fact in FACTS]
MISSING = [tuple(EX + name for name in fact) for fact in WITHHELD]


def backup_of(database):
    stream = io.BytesIO()
    database.backup(stream)
    return stream.getvalue()


def flags(connection):
    rows = connection.read(
        "MATCH (a)-[r]->(b) WHERE r.kb_amended OR r.kb_suspect IS NOT NULL "
        "RETURN a.uri, b.uri, r.kb_proposal, r.kb_score, r.kb_accepted_by, r.kb_suspect, r.kb_suspect_by, "
        "r.kb_accepted_at, r.kb_suspect_at, r.kb_needs_review"
    )
    return sorted(map(str, rows))


def as_first_written(saved):
    """The backup without the fields that version 1 gained later."""
    later = ("rules", "flagged_at", "needs_review")
    records = ({k: v for k, v in json.loads(line).items() if k not in later} for line in saved.splitlines())
    return "\n".join(map(json.dumps, records)).encode()


def forget(connection):
    connection.write("MATCH (node) WHERE any(label IN labels(node) WHERE label =~ 'Kb.*') DETACH DELETE node")
    connection.write("MATCH ()-[r {kb_amended: true}]->() DELETE r")


@pytest.fixture
def reviewed(connection, opened):
    """The database and five proposals: accepted twice over, rejected, undone, and an accepted suspect."""
    database = opened()
    database.import_triples(TRIPLES)
    ids = queued(connection, *(("fact", triple) for triple in MISSING[:4]), ("suspect", TRIPLES[0]))
    database.accept(*ids[:2], by="Ада", note='two\nlines "quoted"')
    database.reject(ids[2], by="Bob", bulk=True)
    database.accept(ids[3], ids[4], by="Bob")
    database.undo(ids[3], by="Bob")
    return database, ids


def test_restore_into_a_fresh_import_with_other_prefixes(connection, reviewed, exported, cli, tmp_path):
    database, ids = reviewed
    connection.in_write(lambda transaction: flag_for_review(transaction, "fact", ids[:1]))
    history, marks, amendments = database.decisions(), flags(connection), exported(database, amendments=True)
    cli("backup", tmp_path / "saved.jsonl")
    connection.write("MATCH (node) DETACH DELETE node")
    with pytest.raises(kbgraph.InputError, match="Import it first"):
        database.restore(tmp_path / "saved.jsonl")

    database.import_triples([("a", "http://a.example/takes-the-first-prefix", "b"), *TRIPLES])
    assert "6 decision(s) and 3 amendment(s)" in cli("restore", tmp_path / "saved.jsonl").stdout
    assert (database.decisions(), flags(connection)) == (history, marks)
    assert exported(database, amendments=True) == amendments
    assert [database.proposal(each).status for each in ids] == [
        *["accepted"] * 2,
        "rejected",
        "obsolete",
        "accepted",
    ]
    assert [len(database.proposals(status=status)) for status in ("accepted", "pending")] == [3, 0]

    before = dump(connection)
    again = database.restore(tmp_path / "saved.jsonl")
    assert (again.decisions, again.amendments, dump(connection)) == (0, 0, before)
    database.restore(io.BytesIO(as_first_written(backup_of(database))))
    assert dump(connection) == before
    assert {each.proposal for each in database.undo(by="Ада")} == set(ids[:2])
    assert exported(database, amendments=True) == []


def test_decided_proposals_keep_their_rules_through_a_restore(connection, opened):
    def links():
        rows = connection.read(
            "MATCH (p:KbProposal {status: 'accepted'})-[:KB_BECAUSE]->(r) RETURN p.id, r.id, r.method"
        )
        return sorted(tuple(row.values()) for row in rows)

    def work(name, **options):
        perform(connection, Threads(), plan_for(name, {"engine": "kernel", **options}))

    def check_filter():
        for rule in {rule for _, rule, _ in before}:
            listed = database.proposals(top=None, status="accepted", rule=rule)
            assert {each.id for each in listed} == {each for each, cited, _ in before if cited == rule}

    database = opened()
    database.import_triples(hide(society())[0])
    work("run", queue_size=200)
    pending = database.proposals(top=None)
    citing = {rule.method: each.id for each in pending for rule in each.cited_rules}
    assert pending[0].cited_rules[0].method == "horn"
    database.accept(pending[0].id, citing["ranking"])
    before, saved = links(), backup_of(database)
    own_rules = read_backup(io.BytesIO(saved)).rules
    assert own_rules and set(own_rules) <= set(database.rules(method="ranking"))
    with pytest.raises(kbgraph.InputError, match="line 1: the rule's support is missing or wrong"):
        read_backup(io.BytesIO(saved.replace(b'"support": ', b'"support": -', 1)))

    database.remove()
    assert database.restore(io.BytesIO(as_first_written(saved))).amendments == 2
    assert links() == []
    check_filter()

    database.restore(io.BytesIO(saved))
    assert set(database.rules(method="ranking")) == set(own_rules)
    assert database.rules() == []  # a few mined rules would keep `propose` from mining
    work("mine")
    assert links() == before
    check_filter()


def test_the_later_decision_stands(connection, reviewed, exported):
    database, ids = reviewed
    earlier = backup_of(database)
    database.undo(ids[0])
    database.reject(ids[0])
    later = backup_of(database)
    assert database.restore(io.BytesIO(earlier)).superseded == [ids[0]]
    assert database.proposal(ids[0]).status == "rejected"

    forget(connection)
    connection.write("MATCH (node {uri: $uri}) DETACH DELETE node", uri=MISSING[1][0])
    assert database.restore(io.BytesIO(earlier)).unplaced == [ids[1]]
    assert len(exported(database, amendments=True)) == 1
    database.import_triples(TRIPLES)
    restored = database.restore(io.BytesIO(later))
    assert (restored.decisions, restored.amendments, restored.unplaced) == (2, 1, [])
    [line] = exported(database, amendments=True)
    assert line.startswith(f"<{MISSING[1][0]}>") and database.proposal(ids[0]).status == "rejected"


def test_a_backup_carries_the_keys(connection, opened, exported):
    loaded, database = as_property_graph(connection), opened(key="id")
    database.accept(*queued(database._session.connection, ("fact", loaded.triple(WITHHELD[0]))))
    saved, amendments = backup_of(database), exported(database, amendments=True)
    forget(connection)
    assert opened().restore(io.BytesIO(saved)).amendments == 1
    assert exported(opened(), amendments=True) == amendments


def test_a_damaged_backup_is_refused_whole(reviewed):
    saved = backup_of(reviewed[0])
    lines, whole = saved.splitlines(keepends=True), read_backup(io.BytesIO(saved))
    resaved = saved.decode().replace("\n", "\r\n\r\n").encode("utf-16")
    assert read_backup(io.BytesIO(resaved)) == whole and len(whole.decisions) == 6
    for damaged, message in [
        (b"".join(lines[:-1]), "cut short"),
        (b"".join(lines[:-2] + lines[-1:]), "had 11 records, and 10 are here"),
        (saved[:-30], "line 13: it is damaged"),
        (saved + saved, "line 14: there is more"),
        (saved.replace(b'"version": 2', b'"version": 3'), "version 3.*Upgrade"),
        (saved.replace(b'"reject"', b'"maybe"'), "action is missing or wrong"),
        (saved.replace(b"husband0", b"husband9"), "not the id of this triple"),
        (b"a\tb\tc\n", "no file from"),
        (b"", "no file from"),
    ]:
        with pytest.raises(kbgraph.InputError, match=message):
            read_backup(io.BytesIO(damaged))


def test_an_imported_graph_exports_whole_after_removal(connection, opened, exported, cli):
    database = opened()
    awkward = [("a", name, "b") for name in ("uri", "KB_X", "owl__sameAs", "tick`", "x" * 600)]
    typed = [("a", "P31", "Human"), ("b", RDF_TYPE, "KbRule"), ("c" * 9000, "p", "a")]
    database.import_triples(awkward + typed, type_predicates=["P31"])
    triples = exported(database)
    database.accept(*queued(connection, ("fact", ("b", "uri", "a")), ("suspect", awkward[0])))
    connection.write("CREATE (:KbChange), (:KbArticle)-[:CITES {kb_id: 1}]->(:KbArticle)")

    before = dump(connection)
    preview = cli("remove", "--format", "json")
    assert "Add --yes" in preview.stderr and dump(connection) == before
    found = json.loads(preview.stdout)
    assert (found["amendments"], found["flagged_relationships"], found["kept_nodes"]) == (
        1,
        1,
        {"KbArticle": 2},
    )

    assert "flags on your relationships (the relationships stay)" in cli("remove", "--yes").stdout
    assert exported(database) == triples and len(triples) == 8
    assert not database.remove(dry_run=True)
    assert [row["label"] for row in connection.read("CALL db.labels()") if row["label"][:2] == "Kb"] == [
        "KbArticle"
    ]
    assert connection.read("MATCH ()-[r:CITES]->() RETURN r.kb_id AS id") == [{"id": 1}]
    assert not [row for row in connection.read("SHOW INDEXES YIELD name") if row["name"].startswith("kb_")]
    assert database.import_triples(awkward + typed).statements_added == 0


def test_removal_waits_for_a_service_to_be_stopped(connection, reviewed):
    connection.write(
        "CREATE (:KbLock {id: 'service', holder: 'elsewhere', expires_at: datetime() + duration('P1D')})"
    )
    with pytest.raises(kbgraph.KbgraphError, match=r"elsewhere.*Nothing was removed"):
        reviewed[0].remove()


def test_a_newer_format_is_refused(connection, opened):
    connection.write("CREATE (:KbMeta {format_version: 99})")
    for step in (
        "mine",
        "propose",
        "check",
        "link",
        "rules",
        "proposals",
        "decisions",
        "runs",
        "undo",
        "remove",
    ):
        with pytest.raises(kbgraph.KbgraphError, match=r"newer kbgraph.*99"):
            getattr(opened(), step)()
    assert len(dump(connection)) == 1
