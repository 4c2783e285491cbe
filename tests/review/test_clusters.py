"""Duplicates and synonyms from a run to their merge, and deciding a cluster at once."""

import json

import pytest

import kbgraph
from kbgraph.proposals.cluster import without_clustered
from kbgraph.review.assignments import Assignments
from kbgraph.shards import Threads
from kbgraph.store.results.held_proposals import all_held
from kbgraph.sync.synchronizer import Synchronizer
from tests.review.fixes.scripts import run_script, script_of
from tests.review.name_clusters import linked, links_of, queue_clusters

STORY = """
UNWIND $names AS name CREATE (:Entity {name: name})
WITH count(*) AS created
UNWIND $facts AS fact
MATCH (a:Entity {name: fact[0]}), (b:Entity {name: fact[2]})
FOREACH (_ IN CASE fact[1] WHEN 'knows' THEN [1] END | CREATE (a)-[:KNOWS]->(b))
FOREACH (_ IN CASE fact[1] WHEN 'lives in' THEN [1] END | CREATE (a)-[:LIVES_IN]->(b))
FOREACH (_ IN CASE fact[1] WHEN 'live in' THEN [1] END | CREATE (a)-[:LIVE_IN]->(b))
"""
FACTS = [
    ("Scrooge", "knows", "Bob Cratchit"),
    ("Scrooge", "knows", "Marley"),
    ("Scrooge", "lives in", "London"),
    ("Mr. Scrooge", "lives in", "London"),
    ("SCROOGE", "knows", "Marley"),
    ("the Scrooge", "knows", "Marley"),
    ("Bob Cratchit", "live in", "London"),
]


def test_from_a_run_to_merged_nodes_and_a_renamed_type(database, connection):
    def pending():
        return {(each.subject, each.object) for each in database.proposals(kind="sameAs", min_score=0.5)}

    connection.write(STORY, names=sorted({name for fact in FACTS for name in fact[::2]}), facts=FACTS)
    summary = database.run(ranking="confidence")
    [cause] = {each.constraint for each in summary.duplicates}
    cluster = database.cluster(cause[:8])
    assert (cluster.survivor, len(cluster.members), len(pending())) == ("Entity:Scrooge", 4, 3)
    service = Synchronizer(connection, Threads())
    assert service.sync_now().refreshed == []
    assert database.link(duplicates=True).believed == summary.duplicates
    assert database.proposals(status="obsolete") == []

    choice = {"constraint": cause, "survivor": "Entity:Mr. Scrooge", "without": ["Entity:the Scrooge"]}
    assert [each.action for each in database.accept(**choice)] == ["accept", "accept", "reject"]
    assert len(database.undo()) == 3 and linked(connection) == {}
    assert database.cluster(cause).survivor == "Entity:Mr. Scrooge" and len(pending()) == 3
    database.accept(**choice)
    assert linked(connection) == {"Scrooge": "Mr. Scrooge", "SCROOGE": "Mr. Scrooge"}
    assert database.accept(**choice) == []

    connection.write("CREATE (:Entity {name: 'MARLEY'})-[:KNOWS]->(:Entity {name: 'Fezziwig'})")
    assert "duplicates" in service.sync_now().refreshed
    assert pending() == {("Entity:MARLEY", "Entity:Marley")}
    assert [each.subject for each in database.report(kinds=["sameAs"]).findings] == ["Entity:MARLEY"]

    [synonym] = summary.synonyms
    assert (synonym.subject, synonym.object) == ("LIVE_IN", "LIVES_IN")
    database.accept(synonym.id)
    run_script(connection, script_of(database))
    rows = connection.read(
        "MATCH (a:Entity)-[link]->(:Entity {name: 'London'}) RETURN a.name AS a, type(link) AS t"
    )
    assert {tuple(row.values()) for row in rows} == {
        ("Mr. Scrooge", "LIVES_IN"),
        ("Bob Cratchit", "LIVES_IN"),
    }
    assert service.sync_now().needing_review == 0
    assert pending() == {("Entity:MARLEY", "Entity:Marley")} and database.proposals(kind="synonym") == []


def test_clusters_in_the_terminal_and_among_reviewers(database, connection, cli):
    small = links_of("Ada", "ADA", "Ada L.", "Ida")
    large = links_of("Bob", *(f"Bob {n}" for n in range(130)), score=0.8)
    queue_clusters(connection, [*small, *large])
    assert connection.in_read(all_held)
    cause = small[0].constraint

    assignments = Assignments(connection)
    first, second, third = (assignments.next_for(name, {}, upcoming=5) for name in "abc")
    assert (first.cluster.id, len(second.cluster.links), third.proposal) == (cause, 130, None)
    assert [each.constraint for each in first.upcoming] == [large[0].constraint]

    shown = cli("review", "show", cause).stdout
    assert "1  survivor   Ada" in shown and "4  ≠ Ida" in shown and "The same in all\n  type: Thing" in shown
    assert (
        len(json.loads(cli("review", "show", small[1].id, "--format", "json").stdout)["cluster"]["links"])
        == 3
    )
    for choice, message in [
        ({"survivor": "Eve"}, "No undecided member"),
        ({"without": ["Ada"]}, "choose another survivor"),
        ({"survivor": "Ida", "without": "Ida"}, "cannot both"),
        ({"without": ["ADA", "Ada L.", "Ida"]}, "fewer than two"),
    ]:
        with pytest.raises(kbgraph.InputError, match=message):
            database.accept(constraint=cause, **choice)
    with pytest.raises(kbgraph.InputError, match="only with accepting a cluster"):
        database.accept(small[0].id, survivor="Ada")

    words = [
        "review",
        "accept",
        "--constraint",
        large[0].constraint,
        "--survivor",
        "Bob 129",
        "--without",
        "Bob",
    ]
    assert "taken out  Bob " in cli(*words).stdout and linked(connection) == {}
    assert "Accepted 129 proposals and rejected 1" in cli(*words, "--yes").stdout
    assert linked(connection) == {f"Bob {n}": "Bob 129" for n in range(129)}
    database.undo()

    said = cli("review", input="o9\no4\nk3\nauo3\nas").stdout
    assert "'9' is not a number from 1 to 4" in said and "And 119 more" in said
    assert "Accepted 2, rejected 1" in said
    assert linked(connection) == {"Ada": "Ada L.", "ADA": "Ada L."}


def test_a_pair_inside_a_cluster_is_no_finding_of_its_own():
    inside, outside = links_of("b", "c", "x")
    assert without_clustered([inside, outside], [("Thing:b", "a"), ("Thing:c", "d"), ("d", "a")]) == [outside]
