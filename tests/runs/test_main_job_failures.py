"""The main job on the database: on odd graphs, and when one of its steps fails."""

import pytest
from click.testing import CliRunner

import kbgraph
from kbgraph.analysis import propose_facts as proposing
from kbgraph.cli.main import main
from kbgraph.runs import perform as jobs
from kbgraph.runs.requests import plan_for
from kbgraph.runs.steps.link_step import LinkStep
from kbgraph.runs.steps.mine_step import MineStep
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.shards import Threads
from kbgraph.store.runs.attempts import CancelledError
from kbgraph.store.runs.run_records import request_run
from kbgraph.store.sync.coverage import finished_runs
from kbgraph.sync.service.queued_runs import perform_next_run
from kbgraph.sync.service.service_state import ServiceState
from kbgraph.sync.steps_to_repeat import stored_results
from tests import odd_graphs as graphs

TWO_SOURCES = graphs.couples(120) + graphs.two_sources(4)


def failing(error):
    def fail(*arguments, **keywords):
        raise error

    return fail


@pytest.fixture
def load(database, tmp_path):
    return lambda triples: database.import_triples(graphs.write_nt(tmp_path / "graph.nt", triples))


def test_the_main_job_ends_well_as_a_graph_grows_from_nothing(database, connection, load):
    with pytest.raises(kbgraph.InputError):
        jobs.perform(connection, Threads(), plan_for("run", {}))
    for triples in (graphs.only_literals(12), graphs.only_types(1), graphs.loops(1), graphs.tail(60)):
        load(triples)
        report = jobs.perform(connection, Threads(), plan_for("run", {}))
        assert database.runs(top=1)[0].status == "done"
        assert all(0 <= each.score <= 1 for found in report.proposals.values() for each in found)
    assert database.proposals(kind="fact")


def test_a_failed_step_keeps_what_the_earlier_ones_found(database, connection, load, monkeypatch):
    def link_and_fail(*arguments):
        link(*arguments)
        assert arguments[1].results.proposals["link"]
        raise MemoryError("no room")

    link = LinkStep.perform
    monkeypatch.setattr(LinkStep, "perform", link_and_fail)
    load(TWO_SOURCES)
    result = CliRunner().invoke(main, ["run"])

    [run], rules, proposals = database.runs(), database.rules(), database.proposals()
    assert result.exit_code == 1 and "The link step failed: MemoryError: no room." in result.stderr
    assert (run.status, run.stage) == ("failed", "link") and "earlier steps found is stored" in run.error
    assert run.found == {"rules": len(rules), "proposals": len(proposals)}
    assert rules and {each.kind for each in proposals} == {"fact"}
    steps = stored_results(connection, connection.in_read(finished_runs))
    assert [step.name for step in steps] == ["horn", "constraints", "propose"]
    assert all(step.covered is not None for step in steps)

    # An InputError would say that nothing was changed.
    cause = kbgraph.InputError("Too much.")
    monkeypatch.setattr(proposing, "propose", failing(cause))
    with pytest.raises(kbgraph.KbgraphError, match=r"propose step failed: Too much\. What") as raised:
        database.run()
    assert type(raised.value) is kbgraph.KbgraphError and raised.value.__cause__ is cause
    assert database.proposals() == proposals


@pytest.mark.parametrize(
    ("step", "error", "ending"),
    [
        (ProposeStep, ZeroDivisionError("oops"), ("failed", {"rules": 1, "proposals": 0})),
        (MineStep, ZeroDivisionError("oops"), ("failed", {})),
        (ProposeStep, CancelledError(), ("cancelled", {})),
    ],
)
def test_the_record_of_a_background_run_that_stops(
    database, connection, load, monkeypatch, step, error, ending
):
    load(TWO_SOURCES)
    monkeypatch.setattr(step, "perform", failing(error))
    request_run(connection, "run", {}, "ada")
    state = ServiceState()
    assert perform_next_run(connection, Threads(), state)
    [run] = database.runs()
    assert (run.status, run.found) == ending and state.runs[run.status] == 1
    assert len(database.rules()) == run.found.get("rules", 0)
    if run.status == "failed":
        name = "propose" if run.found else "mine"
        assert run.error.startswith(f"The {name} step failed: ZeroDivisionError: oops.")
