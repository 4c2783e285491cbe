"""Has a release write database.json.gz and backup.jsonl into this folder, in an empty embedded Neo4j.

They came from release f8b136b. With a checkout of it on PYTHONPATH and a new KBGRAPH_HOME, run this file.
"""

import base64
import gzip
import json
from pathlib import Path

from neo4j.time import DateTime

import kbgraph
from tests.reference.graphs import families

FOLDER = Path(__file__).parent
EX = "http://example.org/"


def encoded(value):
    if isinstance(value, DateTime):
        return {"$datetime": value.iso_format()}
    return {"$bytes": base64.b64encode(value).decode()}


def main():
    # With fewer facts, no ranker is trained.
    facts = [(s, p, "town33" if (s, p) == ("husband5", "livesIn") else o) for s, p, o in families(360)[0]]
    facts = [tuple(EX + term for term in fact) for fact in facts]
    with kbgraph.connect() as database:
        database.run(facts, queue_size=12)
        suspect, *_ = database.check(top=1)
        accepted, rejected, undone, *_ = database.proposals(kind="fact")
        database.accept(accepted.id, suspect.id, by="ada", note="checked")
        database.reject(rejected.id, by="bob")
        database.accept(undone.id, by="bob")
        database.undo(undone.id, by="bob")
        with (FOLDER / "backup.jsonl").open("wb") as stream:
            database.backup(stream)
        read = database._connection.read
        seen = {
            "rules": [each.to_record() for each in database.rules()],
            "proposals": {
                status: [each.to_record() for each in database.proposals(top=None, status=status)]
                for status in ("pending", "accepted", "rejected")
            },
            "decisions": [each.to_record() for each in database.decisions()],
            "runs": [(each.id, each.name, each.status) for each in database.runs()],
        }
        stored = {
            "nodes": read("MATCH (n) RETURN id(n) AS id, labels(n) AS labels, properties(n) AS properties"),
            "relationships": read(
                "MATCH (a)-[r]->(b) "
                "RETURN id(a) AS start, type(r) AS type, id(b) AS end, properties(r) AS properties"
            ),
            "seen_by_the_release": seen,
        }
    text = json.dumps(stored, default=encoded)
    (FOLDER / "database.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
