"""Stored rules always equal those of a fresh run."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from kbgraph.analysis.mine_rules import Miner
from kbgraph.errors import KbgraphError
from kbgraph.graph.digest import Digest
from kbgraph.graph.vocabulary import RDF_TYPE, RDFS
from kbgraph.runs.import_export import import_sources
from kbgraph.runs.steps.mine_step import MineStep
from kbgraph.store.results.stored_rules import stored_rules
from kbgraph.store.sync.coverage import FinishedRun
from kbgraph.sync import refresh, update_rules
from kbgraph.sync.steps_to_repeat import StoredResult
from tests.reference.graphs import NO_FLOORS, context_of, families, random_facts

MINERS = [
    ("horn", NO_FLOORS, None),
    ("horn", {"min_head_size": 6, "min_head_coverage": 0.2, "min_pca": 0.3, "distinct": True}, None),
    ("horn", {**NO_FLOORS, "min_support": 3}, 25),
    ("horn", {**NO_FLOORS, "min_support": 2, "max_atoms": 4}, None),
    ("horn", {**NO_FLOORS, "min_support": 2, "constants": True}, None),
    ("cycles", {"min_support": 2, "min_head_size": 4}, None),
    ("cycles", {"min_support": 1, "max_atoms": 4, "top_types": 2}, None),
    ("paths", {"min_support": 1}, None),
    ("associations", {"min_support": 2}, 30),
]


def islands(seed):
    """Three parts that share no relation, so that an edit leaves some heads alone. Bridges join them."""
    facts = {
        (f"{part}{s}", f"{part}{p}", f"{part}{o}")
        for number, part in enumerate("xyz")
        for s, p, o in random_facts(3 * seed + number, entities=8, facts=16)
    }
    return facts | {(f"xe{i}", "bridge", f"ye{i}") for i in range(3)}


def edited(rng, facts):
    part, kind = rng.choice("xyz"), rng.randrange(8)
    one, other = (f"{part}e{rng.randrange(9)}" for _ in range(2))
    relation = f"{part}r{rng.randrange(4)}"
    if kind == 0:
        return {fact for fact in facts if fact[1] != relation}
    if kind == 1:
        return facts ^ {
            (f"{part}e{i}", RDF_TYPE, f"Class{rng.randrange(2)}") for i in rng.sample(range(8), 4)
        }
    gone = {rng.choice(sorted(facts))} if kind < 6 else set()
    return facts - gone | ({(one, relation, other)} if kind > 3 else set())


@pytest.mark.parametrize(("method", "options", "top"), MINERS)
def test_recounting_equals_mining_anew(method, options, top):
    miner = Miner(method, options, top)
    run = FinishedRun("mine", MineStep(miner).to_settings(), 0, 0)
    for seed in range(2):
        rng, facts = random.Random(seed), islands(seed)
        context = context_of(sorted(facts))
        rules, covered = miner.mine(context), Digest.of(context.snapshot.graph)
        assert rules
        for _ in range(12):
            facts = edited(rng, facts)
            context = context_of(sorted(facts))
            step, digest = StoredResult(method, run, covered), Digest.of(context.snapshot.graph)
            if digest.differs_from(covered, step.depends_on):
                rules, covered = update_rules.recount(context, step, digest, rules), digest
            assert rules == miner.mine(context)


def test_only_heads_near_the_change_are_counted(monkeypatch):
    miner, facts = Miner("horn", NO_FLOORS), islands(0)
    before, after = context_of(sorted(facts)), context_of(sorted(facts | {("ze1", "zr0", "ze8")}))
    run = FinishedRun("mine", MineStep(miner).to_settings(), 0, 0)
    step, stored = StoredResult("horn", run, Digest.of(before.snapshot.graph)), miner.mine(before)
    counted, mine = [], Miner.mine
    monkeypatch.setattr(
        Miner, "mine", lambda self, on: counted.extend(self.settings["heads"]) or mine(self, on)
    )
    update_rules.recount(after, step, Digest.of(after.snapshot.graph), stored)
    assert counted == ["zr0", "zr1", "zr2"]


def test_all_methods_follow_edits_in_the_database(connection, editor, synchronizer):
    rng, facts = random.Random(5), islands(5)
    editor.load(facts)
    editor.run(miner=Miner("horn", {**NO_FLOORS, "max_atoms": 2}))  # superseded below
    miners = [Miner(*MINERS[at]) for at in (1, 5, 7, 8)]
    for miner in miners:
        editor.run(miner=miner)
    for _ in range(5):
        later = edited(rng, edited(rng, facts))
        editor.delete(*(facts - later))
        editor.load(later)
        facts = later
        synchronizer().sync_now()
        context = context_of(sorted(editor.triples()))
        for miner in miners:
            assert set(stored_rules(connection, method=miner.method)) == set(miner.mine(context))
    assert not synchronizer().sync_now().changed


def test_only_what_differs_is_written_and_labels_rename(connection, editor, synchronizer, tmp_path):
    editor.load([*((s, "http://example.org/" + p, o) for s, p, o in families(20)[0]), *islands(1)])
    editor.run(miner=Miner("horn", NO_FLOORS))
    editor.delete(("wife5", "ns0__livesIn", "town5"))
    report = synchronizer().sync_now()
    mentioning = stored_rules(connection, relation="livesIn")
    assert 0 < report.rules_updated <= len(mentioning) < len(stored_rules(connection))

    label = tmp_path / "label.nt"
    label.write_text(f'<http://example.org/livesIn> <{RDFS}label> "lives in" .')
    import_sources(connection, label)
    synchronizer().sync_now()
    assert all("lives in" in rule.name for rule in stored_rules(connection, relation="livesIn"))


def test_a_vanished_head_and_an_emptied_graph_leave_no_rules(connection, editor, synchronizer):
    editor.load(families(20)[0])
    editor.run(miner=Miner("horn", {**NO_FLOORS, "heads": ["livesIn"]}))
    editor.run(miner=Miner("cycles", {"min_support": 2, "exclude_heads": ["livesIn"]}))
    editor.cypher("MATCH ()-[link:livesIn]->() DELETE link")
    synchronizer().sync_now()
    assert {rule.method for rule in stored_rules(connection)} == {"cycles"}
    editor.cypher("MATCH (node:Resource) DETACH DELETE node")
    synchronizer().sync_now()
    assert stored_rules(connection) == []


def test_a_run_that_ends_during_a_sync_is_not_overwritten(connection, editor, synchronizer, monkeypatch):
    editor.load(families(20)[0])
    editor.run(miner=Miner("horn", NO_FLOORS))
    editor.delete(("wife5", "livesIn", "town5"))

    def interrupted(*arguments):
        with ThreadPoolExecutor() as elsewhere:
            elsewhere.submit(editor.run, miner=Miner("horn", NO_FLOORS, 1)).result()
        return update_rules.recount(*arguments)

    monkeypatch.setattr(refresh, "recount", interrupted)
    with pytest.raises(KbgraphError, match="Another run finished"):
        synchronizer().sync_now()
    assert len(stored_rules(connection)) == 1
