import json

from kbgraph.analysis.load_database import read_snapshot
from kbgraph.mining.context import Context
from kbgraph.runs.steps.link_step import LinkStep
from kbgraph.runs.steps.step import RunState
from kbgraph.shards import Threads
from kbgraph.store.runs.run_results import RunResults
from tests.linking import synthetic
from tests.linking.small_graphs import pairs, write


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def add_links(connection, context, results):
    """The link step of the main job."""
    LinkStep().perform(RunState(connection, context, lambda: context.snapshot.graph, results, []))
    return results.proposals.get("link", [])


def test_link_prints_only_new_links_and_mentions_suspects(cli, cli_process, tmp_path):
    world = synthetic.publications(200)
    wrong = (world.truth[-1][1], world.truth[-2][0])
    file = world.write(tmp_path / "all.nt", [*world.truth[:50], wrong])
    result = cli_process("link", file, "--format", "json")
    found = records(result)
    assert {(each["kind"], each["predicate"]) for each in found} == {("sameAs", synthetic.OWL_SAME_AS)}
    assert synthetic.f1([(each["subject"], each["object"]) for each in found], world.truth[50:-2]) > 0.9
    assert "look wrong (--suspects): 1." in result.stderr
    (suspect,) = records(cli("link", file, "--suspects", "--format", "json"))
    assert (suspect["kind"], suspect["subject"], suspect["object"]) == ("suspect", *wrong)


def test_evaluate_links_compares_the_methods(cli, tmp_path):
    world = synthetic.people(150)
    file = world.write(tmp_path / "all.nt", world.truth)
    rows = records(cli("evaluate", "links", file, "--folds", 3, "--format", "json"))
    accuracy = {row["method"]: row["accuracy"] for row in rows if row["source"] == "all"}
    assert accuracy["iri"] < accuracy["names"] < accuracy["distance"] < accuracy["learned"]
    assert accuracy["learned"] > 0.95
    assert rows[0]["cases"] == len(world.truth)


def test_decisions_teach_the_next_run(database, connection, tmp_path):
    world = synthetic.publications(200)
    wrong = (world.truth[-1][1], world.truth[-2][0])
    database.import_triples(world.write(tmp_path / "all.nt", [*world.truth[:50], wrong]))
    first = database.link()
    assert pairs(database.proposals(top=None, kind="sameAs")) == pairs(first.believed + first.doubtful)
    accepted, rejected, (suspect,) = *first.believed[:2], first.suspect
    assert database.proposal(accepted.id).evidence == accepted.evidence
    database.accept(accepted.id, suspect.id)
    database.reject(rejected.id)
    flags = (
        "MATCH ()-[link:owl__sameAs]->() RETURN count(link.kb_amended) AS new, count(link.kb_suspect) AS bad"
    )
    assert connection.read(flags) == [{"new": 1, "bad": 1}]

    context = Context(read_snapshot(connection, literals=True), Threads())
    second = add_links(connection, context, results := RunResults())
    assert results.proposals["link"] == second
    assert pairs(second).isdisjoint(pairs([accepted, rejected, suspect]))
    assert set(world.truth[-2:]) <= pairs(each for each in second if each.score >= 0.5)


def test_imported_files_are_sources_and_patterns_are_stored(database, connection, tmp_path):
    names = ["ada", "bob", "cy", "di", "eve"]
    truth = [(f"http://x/a{n}", f"http://x/b{n}") for n in range(5)]
    database.import_triples(write(tmp_path / "known.nt", {}, truth[:4]))
    for end in (0, 1):
        described = {pair[end]: {"name": name} for pair, name in zip(truth, names, strict=True)}
        database.import_triples(write(tmp_path / f"{end}.nt", described))
    for _ in range(2):
        assert pairs(database.link(method="distance").believed) == {truth[4]}
    query = "MATCH (p:KbPattern)-[:KB_WEIGHS]->(w) RETURN p.instances, w.source, w.weight ORDER BY w.source"
    assert [list(row.values()) for row in connection.read(query)] == [[4, "0.nt", 1], [4, "1.nt", 1]]

    results = RunResults()
    assert add_links(connection, Context(read_snapshot(connection, literals=True), Threads()), results) == []
    assert results == RunResults()
