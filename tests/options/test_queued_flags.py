"""Flags reach the stored request under the table's keywords, and the service performs it."""

import json

from click.testing import CliRunner

from kbgraph.api.session import Session
from kbgraph.cli.main import main
from tests.reference.graphs import families
from tests.runs.faults import serve_once


def test_propose_check_and_link_can_be_queued(stack, database, connection, monkeypatch):
    # The test performs the run itself, so no service need start.
    monkeypatch.setattr(Session, "ensure_sync_service", lambda self: None)

    def record(*arguments):
        home = {"KBGRAPH_HOME": str(stack.settings.home)}
        result = CliRunner().invoke(main, [*arguments, "--format", "json"], env=home)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    database.import_triples(families()[0])
    proposing = record("propose", "--background", "--ranking", "pca", "--head", "livesIn")["id"]
    assert database.find_run(proposing).options == {"ranking": "pca", "heads": ["livesIn"]}
    serve_once(connection)
    assert database.find_run(proposing).status == "done"
    rule = database.rules()[0]
    assert record("rules", "--id", rule.id)["id"] == rule.id

    checking = record("check", "--background", "--top", "5")["id"]
    assert database.find_run(checking).options == {"top": 5}
    linking = record("link", "--background", "--source", "shop=http://example.org/shop/")["id"]
    assert database.find_run(linking).options == {
        "method": "learned",
        "namespaces": ["shop=http://example.org/shop/"],
    }
    database.cancel(checking)
    database.cancel(linking)
