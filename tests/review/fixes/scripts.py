"""Accepts hand-made proposals, runs the script of their fixes, and reads what it leaves."""

import io
from collections import Counter

from kbgraph.graph.vocabulary import OWL, OWL_SAME_AS
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.store.runs.run_results import recorded_run

# It tries to leave a text, a name, a comment and a statement.
ODD = "a'b\"c`d\\u0060\\u000A;\nMATCH (n) DETACH DELETE n; // <<type>> $x \\"


def value(subject, key, old, new=None, datatype=None, language=None, new_datatype=None):
    repair = Repair("property", "remove" if new is None else "replace", datatype, language, new_datatype)
    return Proposal(
        "value", subject, key, old, 0.9, reason=ODD, constraint="c1", suggestion=new, repair=repair
    )


def suspect(subject, predicate, target, action=None, new=None, cause="c2"):
    repair = action and Repair("relationship", action)
    return Proposal(
        "suspect", subject, predicate, target, 0.9, constraint=cause, suggestion=new, repair=repair
    )


def same(member, survivor, cause="d1"):
    return Proposal("sameAs", member, OWL_SAME_AS, survivor, 0.9, constraint=cause)


def synonym(old, new, action="retype"):
    repair = Repair("label" if action == "replace" else "relationship", action)
    predicate = {"retype": "equivalentProperty", "reverse": "inverseOf", "replace": "equivalentClass"}[action]
    return Proposal("synonym", old, OWL + predicate, new, 0.9, constraint="s1", suggestion=new, repair=repair)


def queue(connection, proposals, origin="constraints"):
    with recorded_run(connection, "check", {}) as results:
        results.proposals[origin] = proposals


def accept(database, connection, proposals, origin="constraints"):
    queue(connection, proposals, origin)
    accepted = {decision.proposal for decision in database.accept(*(each.id for each in proposals))}
    assert not (obsolete := [each.name for each in proposals if each.id not in accepted]), obsolete


def script_of(database):
    stream = io.BytesIO()
    database.export_fixes(stream)
    return stream.getvalue().decode()


def run_script(connection, script, stop=None):
    """How much each statement changed. Every semicolon ends one."""
    return [connection.write(each)[0]["changed"] for each in script.split(";")[:-1][:stop]]


def contents(connection):
    """The nodes by their `id`, with their `labels`, and how often each relationship is there."""
    rows = connection.read(
        "MATCH (n) WHERE n.id IS NOT NULL AND none(label IN labels(n) WHERE label STARTS WITH 'Kb') "
        "RETURN properties(n) AS node, labels(n) AS labels, "
        "[(n)-[r]->(m) | [type(r), m.id, properties(r)]] AS links"
    )
    nodes = {row["node"]["id"]: row["node"] | {"labels": sorted(row["labels"])} for row in rows}
    assert len(nodes) == len(rows)
    links = Counter(
        (row["node"]["id"], kind, target, *sorted(properties.items()))
        for row in rows
        for kind, target, properties in row["links"]
    )
    return {
        name: {key: item for key, item in node.items() if key != "id"} for name, node in nodes.items()
    }, links
