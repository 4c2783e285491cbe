"""A database and a backup of format 1 open whole. tests/store/format_1/ has them as a release wrote them."""

import base64
import gzip
import io
import json
from collections import defaultdict
from pathlib import Path

import pytest
from neo4j.time import DateTime

from kbgraph.analysis.mine_rules import default_rules
from kbgraph.analysis.propose_facts import propose
from kbgraph.cypher import quote, statement
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.learned.missing_fact_model import Ranker
from kbgraph.store import schema
from kbgraph.store.connection import run
from tests.reference.graphs import context_of, families
from tests.store.loaders import dump

FOLDER = Path(__file__).with_name("format_1")
EX = "http://example.org/"


def decoded(record):
    if "$datetime" in record:
        return DateTime.from_iso_format(record["$datetime"])
    return base64.b64decode(record["$bytes"]) if "$bytes" in record else record


@pytest.fixture(scope="module")
def stored():
    return json.loads(gzip.decompress((FOLDER / "database.json.gz").read_bytes()), object_hook=decoded)


def load(connection, nodes, relationships):
    query = (
        "UNWIND $nodes AS row CREATE (n) SET n = row.properties, n:$(row.labels) "
        "RETURN row.id AS old, id(n) AS new"
    )
    ids = {row["old"]: row["new"] for row in connection.write(query, nodes=nodes)}
    by_type = defaultdict(list)
    for each in relationships:
        by_type[each["type"]].append([ids[each["start"]], ids[each["end"]], each["properties"]])
    for name, rows in by_type.items():
        ends = "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1]"
        connection.write(f"{ends} CREATE (a)-[r:{quote(name)}]->(b) SET r = row[2]", rows=rows)


def assert_includes(found, expected):
    """Records may have gained keys since."""
    records = json.loads(json.dumps([each.to_record() for each in found]))
    assert [{key: now[key] for key in then} for now, then in zip(records, expected, strict=True)] == expected


def assert_opens_whole(database, seen):
    assert_includes(
        sorted(database.rules(), key=lambda rule: rule.id), sorted(seen["rules"], key=lambda r: r["id"])
    )
    assert_includes(database.decisions(), seen["decisions"])
    for status in ("accepted", "rejected"):
        assert_includes(database.proposals(top=None, status=status), seen["proposals"][status])
    pending = seen["proposals"]["pending"]
    # Their scores follow from the decisions, and a later release may learn differently.
    unscored = [{key: value for key, value in each.items() if key != "score"} for each in pending]
    assert_includes([database.proposal(each["id"]) for each in pending], unscored)
    assert {each.id for each in database.proposals(top=None, min_score=0)} == {each["id"] for each in pending}
    assert [[each.id, each.name, each.status] for each in database.runs()] == seen["runs"]


def versions(connection):
    return [row["format_version"] for row in connection.read(statement("schema/format_version"))]


def amendments(database):
    stream = io.BytesIO()
    database.export(stream, amendments=True)
    return stream.getvalue()


def test_a_database_of_format_1_opens_whole_and_survives_an_interrupted_upgrade(database, connection, stored):
    load(connection, stored["nodes"], stored["relationships"])
    seen = stored["seen_by_the_release"]
    before = dump(connection)
    assert_opens_whole(database, seen)
    assert database.constraints() == [] and versions(connection) == [1]

    # What a killed process leaves is a transaction that never commits.
    with connection.driver.session(database=connection.database) as session:
        run(session.begin_transaction(), statement("schema/upgrade"), {"format_version": 2})
    assert versions(connection) == [1]
    schema.ensure_schema(connection)
    assert versions(connection) == [2]
    assert dump(connection) == sorted(
        each.replace("('format_version', '1')", "('format_version', '2')") for each in before
    )
    assert_opens_whole(database, seen)
    [model] = connection.read("MATCH (model:KbModel) RETURN model.data AS data")
    assert Ranker.from_bytes(bytes(model["data"])) is not None

    written = amendments(database)
    assert len(database.undo(by="ada")) == 2 and amendments(database) == b""
    database.accept(*(each["id"] for each in seen["proposals"]["accepted"]))
    assert amendments(database) == written != b""


def test_the_ranker_of_format_1_still_finds_missing_facts(stored):
    [data] = (each["properties"]["data"] for each in stored["nodes"] if "KbModel" in each["labels"])
    ranker = Ranker.from_bytes(data)
    facts, missing = ({tuple(EX + term for term in fact) for fact in part} for part in families(360))
    context = context_of(sorted(facts))
    found = propose(context, default_rules(context), ProposeOptions(100), ranker=ranker, constraints=[])
    assert found.ranker.trees is ranker.trees and len(found.proposals) == 100
    assert all(each.triple in missing and each.score > 0.1 for each in found.proposals)


def test_a_backup_of_format_1_is_restored_whole(database, connection, stored):
    nodes = [each for each in stored["nodes"] if not each["labels"][0].startswith("Kb")]
    own = [
        each | {"properties": {}}
        for each in stored["relationships"]
        if not (each["type"].startswith("KB_") or "kb_amended" in each["properties"])
    ]
    load(connection, nodes, own)
    restored = database.restore(FOLDER / "backup.jsonl")
    seen = stored["seen_by_the_release"]
    assert (restored.decisions, restored.amendments, restored.unplaced) == (5, 2, [])
    assert_includes(database.decisions(), seen["decisions"])
    assert_includes(database.proposals(top=None, status="accepted"), seen["proposals"]["accepted"])
