"""The constraints step on a live graph, and how sync follows repairs and decisions."""

from kbgraph.sync.service.decision_requests import DecisionRequests
from kbgraph.sync.service.service_state import ServiceState

PEOPLE = """
UNWIND range(0, 149) AS n
CREATE (:Person {name: 'person ' + n, born: CASE WHEN n > 2 THEN 1900 + n % 90 END,
                 height: CASE WHEN n IN [8, 9] THEN 'tall' ELSE 150 + n % 40 END})
"""


def test_mended_and_rejected_findings_go_away(database, connection, editor, synchronizer):
    def pending(kind):
        return {each.subject.split()[-1] for each in database.proposals(top=None, kind=kind)}

    editor.cypher(PEOPLE)
    gaps = database.check(kind="gap")
    assert (pending("gap"), pending("value")) == ({"0", "1", "2"}, {"8", "9"})
    assert {each.kind for each in gaps} == {"gap"} and gaps[0].reason.startswith("147 of 150")
    [required] = [each for each in database.constraints() if each.id == gaps[0].constraint]
    assert (required.cases, required.exceptions) == (150, 3)

    service = synchronizer()
    database.reject(next(each.id for each in gaps if each.subject.endswith(" 1")))
    database.accept(database.proposals(kind="value", entity="Person:person 8")[0].id)
    assert not service.sync_now().changed  # our flag is no change to the graph

    editor.cypher("MATCH (p:Person {name: 'person 0'}) SET p.born = 1950")
    report = service.sync_now()
    assert (report.refreshed, report.proposals_obsolete, report.proposals_added) == (["constraints"], 1, 0)
    assert (pending("gap"), pending("value")) == ({"2"}, {"9"})
    assert [each.exceptions for each in database.constraints() if each.id == required.id] == [2]

    editor.cypher("CREATE (:KbRequest {action: 'reject', constraint: $id})", id=required.id)
    DecisionRequests(connection, ServiceState()).apply_requests()
    editor.cypher("MATCH (p:Person {name: 'person 5'}) REMOVE p.born")
    service.sync_now()
    assert pending("gap") == set() and required.id not in [each.id for each in database.constraints()]
