"""The queue follows the graph, and decisions stay."""

import json

import pytest

from kbgraph.graph.digest import Digest
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.runs.import_export import import_sources
from kbgraph.runs.link_run import link_database
from kbgraph.shards import Threads
from kbgraph.store.results.manual_proposals import ensure_proposed
from kbgraph.store.results.stored_decisions import decide, stored_decisions
from kbgraph.store.results.stored_models import stored_model
from kbgraph.store.results.stored_queue import read_queue
from tests.reference.graphs import families, hide, snapshot_of, society
from tests.review.fixes import scripts


def grounds_of(proposal):
    evidence = json.loads(proposal["details"])["evidence"]
    return {tuple(fact) for each in evidence for match in each["groundings"] for fact in match}


def flags(editor):
    proposals = editor.cypher("MATCH (p:KbProposal {needs_review: true}) RETURN p.id AS id")
    links = editor.cypher("MATCH ()-[link {kb_needs_review: true}]->() RETURN link.kb_proposal AS id")
    assert proposals == links
    return [row["id"] for row in links]


def test_a_small_graph_is_proposed_anew_and_amendments_are_flagged(connection, editor, synchronizer):
    editor.load(families()[0])
    editor.run(propose=ProposeOptions(100))
    pending = editor.proposals("pending")
    added, lost, accepted, rejected = (pending[f"husband{i}", "livesIn", f"town{i}"] for i in (2, 12, 22, 32))
    decide(connection, "accept", [accepted["id"]], by="ada", note=None)
    decide(connection, "reject", [rejected["id"]], by="ada", note=None)
    by_hand = Proposal("fact", "wife1", "livesIn", "town7", 0.0)  # has no evidence to lose
    ensure_proposed(connection, by_hand)
    assert decide(connection, "accept", [by_hand.id], by="ada", note=None).decisions

    editor.add(("husband2", "livesIn", "town2"))
    editor.delete(
        ("wife12", "livesIn", "town12"), ("wife22", "livesIn", "town22"), ("husband5", "livesIn", "town5")
    )
    assert synchronizer().sync_now().needing_review == 1
    assert {added["id"], lost["id"]} <= {each["id"] for each in editor.proposals("obsolete").values()}
    assert ("husband5", "livesIn", "town5") in editor.proposals("pending")
    assert flags(editor) == [accepted["id"]]
    assert ("husband22", "livesIn", "town22") in editor.triples()

    editor.add(("wife22", "livesIn", "town22"))
    synchronizer().sync_now()
    assert flags(editor) == []
    assert len(stored_decisions(connection)) == 3
    assert [each["id"] for each in editor.proposals("rejected").values()] == [rejected["id"]]

    editor.cypher("MATCH (node:Resource) DETACH DELETE node")
    synchronizer().sync_now()
    assert not editor.proposals("pending")
    assert len(stored_decisions(connection)) == 3


def test_evidence_that_fixes_have_merged_or_renamed_is_not_lost(connection, database, editor, synchronizer):
    editor.load([*families()[0], ("Wife 2", "visited", "town2"), ("town7", "houses", "wife7")])
    editor.run(propose=ProposeOptions(100))
    pending = editor.proposals("pending")
    kept, lost = (pending[f"husband{i}", "livesIn", f"town{i}"]["id"] for i in (2, 12))
    database.accept(kept, lost)
    fixes = [
        scripts.same("wife2", "Wife 2"),
        scripts.synonym("livesIn", "houses", "reverse"),
        scripts.suspect("wife12", "livesIn", "town12", "remove"),
    ]
    scripts.accept(database, connection, fixes)
    scripts.run_script(connection, scripts.script_of(database))
    assert {("town2", "houses", "Wife 2"), ("town2", "houses", "husband2")} <= set(editor.triples())
    synchronizer().sync_now()
    assert flags(editor) == [lost]


def test_the_stored_ranker_serves_until_the_graph_has_drifted(connection, editor, synchronizer):
    facts, hidden = hide(society())
    editor.load(facts)
    editor.run(propose=ProposeOptions(600))
    service = synchronizer()
    ranker, pending = stored_model(connection, "ranker"), editor.proposals("pending")
    added, lost = sorted(triple for triple in hidden & pending.keys() if triple[1] == "livesIn")[:2]
    lonely = [fact for fact in facts if lost[0] in fact]

    editor.delete(*lonely)
    # The new relation sorts first, so it renumbers all the others.
    editor.add(
        added, ("newcomer", "marriedTo", "partner"), ("partner", "livesIn", "town7"), ("a", "admires", "b")
    )
    assert not service.sync_now().retrained
    assert stored_model(connection, "ranker") == ranker
    assert {added, lost} <= editor.proposals("obsolete").keys()
    now, triples = editor.proposals("pending"), editor.triples()
    assert {("newcomer", "livesIn", "town7"), ("partner", "citizenOf", "country7")} <= now.keys()
    assert all(grounds_of(each) <= triples for each in now.values())
    assert sum(pending.get(triple) == each for triple, each in now.items()) > 0.8 * len(now)
    assert len(read_queue(connection, None)[0].pool.numbers) == len(now) <= 600

    # Neither of these is a tenth of the graph, and the number of facts stays the same.
    clubs = [fact for fact in facts if fact[1] == "memberOf" and fact not in lonely]
    for part, is_retrained in ((clubs[:120], False), (clubs[120:240], True)):
        editor.delete(*part)
        editor.load((subject, predicate, "new" + club) for subject, predicate, club in part)
        assert service.sync_now().retrained == is_retrained
        triples = editor.triples()
        assert all(grounds_of(each) <= triples for each in editor.proposals("pending").values())
    assert stored_model(connection, "ranker") != ranker


def test_drift_is_estimated_on_a_large_graph():
    facts = [(f"s{i}", "r", f"o{i % 100}") for i in range(30_000)]
    before, after = (Digest.of(snapshot_of(part).graph) for part in (facts[:-1500], facts[1500:]))
    assert after.drift_from(before) == pytest.approx(3000 / 28_500, rel=0.15)


def test_a_suspect_that_was_deleted_leaves_the_queue(editor, synchronizer):
    editor.load([*families()[0], ("husband2", "livesIn", "town9")])
    editor.run(suspects=5)
    suspect = next(iter(editor.proposals("pending", "suspect")))
    editor.delete(suspect)
    synchronizer().sync_now()
    assert suspect in editor.proposals("obsolete", "suspect")


def test_links_follow_literals_and_not_facts(connection, editor, synchronizer, tmp_path):
    def person(host, number):
        return f"http://{host}.example/p{number}"

    words = [stem + end for stem in ("alder", "birch", "cedar", "hazel") for end in ("ton", "by", "wick")]
    lines = [
        f'<{person(host, i)}> <http://{host}.example/name> "{word} {word[::-1]}" .'
        for host in "ab"
        for i, word in enumerate(words)
    ]
    lines += [f"<{person('a', i)}> <{OWL_SAME_AS}> <{person('b', i)}> ." for i in range(9)]
    (tmp_path / "people.nt").write_text("\n".join(lines))
    import_sources(connection, tmp_path / "people.nt")
    link_database(connection, Threads(), LinkSettings(method="distance"), ReadOptions())
    synchronizer().sync_now()
    links = {i: (person("a", i), OWL_SAME_AS, person("b", i)) for i in (9, 10, 11)}
    pending = editor.proposals("pending", "sameAs")
    decide(connection, "accept", [pending[links[11]]["id"]], by="ada", note=None)

    editor.add((person("a", 0), "knows", person("a", 1)))
    assert not synchronizer().sync_now().changed
    uris = [person("b", 10), person("b", 11)]
    editor.cypher("MATCH (node:Resource) WHERE node.uri IN $uris SET node = {uri: node.uri}", uris=uris)
    assert synchronizer().sync_now().refreshed == ["link"]
    assert links[9] in editor.proposals("pending", "sameAs")
    assert links[10] in editor.proposals("obsolete", "sameAs")
    assert flags(editor) == [pending[links[11]]["id"]]
