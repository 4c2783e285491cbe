import kbgraph
from kbgraph.constraints.constraint import Constraint
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.reporting.causes import Cause
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.report_text import short_lines


def wrong_values(key, count, score):
    constraint = Constraint("range", "Item", key, {}, {}, f"Item.{key} is small", 1000, count, score)
    findings = [
        Proposal(
            "value",
            f"Item:{n}",
            key,
            str(n),
            score,
            reason=f"Most are small, but here it is {n}",
            constraint=constraint.id,
        )
        for n in range(count)
    ]
    return constraint, findings


def report_of(causes, others=()):
    return Report.of(
        [*(each for _, found in causes for each in found), *others], [each for each, _ in causes]
    )


def test_sure_causes_come_first_and_unlikely_findings_stay_out():
    causes = [("many", 400, 0.55), ("one", 1, 0.95), ("some", 30, 0.95), ("unlikely", 9, 0.4)]
    report = report_of([wrong_values(*each) for each in causes])
    assert [cause.title for cause in report.causes] == [
        "30 wrong Item.some values",
        "1 wrong Item.one value",
        "400 doubtful Item.many values",
    ]
    assert '30 wrong Item.some values: Most are small\n      Item:0: some is "0" — here it is 0\n' in str(
        report
    )


def test_every_section_has_a_place_on_the_screen_and_all_clusters_are_one_cause():
    links = [
        Proposal("sameAs", f"a{n}", OWL_SAME_AS, f"b{n}", 0.6, reason="Alike", constraint=f"d{n}")
        for n in range(3)
    ]
    report = report_of([wrong_values(f"key{n}", 50, 0.9) for n in range(12)], links)
    screen = str(report)
    assert screen.count(" wrong Item.") == 9 and "3 duplicate nodes: Alike" in screen
    assert "3 more causes with 150 findings." in screen
    assert [each.constraint for each in report.findings[-3:]] == ["d0", "d1", "d2"]
    short = [line.text for line in short_lines(report) if line.role == "cause"]
    assert len(short) == 5 and short[-1] == "  3 duplicate nodes: Alike"


def test_a_long_value_is_shown_where_it_differs_and_no_text_steers_a_terminal():
    start = "the same long start " * 4
    finding = Proposal("value", "a\x1b[2J\nWRONG", "p", f"{start}kat", 0.9, suggestion=f"{start}cat")
    screen = str(report_of([], [finding]))
    assert 'a\\x1b[2J\\nWRONG: p is "…ong start kat", should be "…ong start cat"' in screen


def test_a_gap_among_wrong_relationships_says_what_is_lacking():
    shared = {"score": 0.9, "reason": "Most go to Film", "constraint": "c1"}
    gap = Proposal("gap", "x", "rdf:type", "Film", repair=Repair("label", "add"), **shared)
    suspects = [Proposal("suspect", "a", "ACTED_IN", each, **shared) for each in "bc"]
    assert "      x lacks the label Film\n" in str(report_of([], [*suspects, gap]))


def test_a_class_is_called_by_its_label(tmp_path):
    lines = [
        "@prefix : <http://example.org/> .",
        ':Q5 <http://www.w3.org/2000/01/rdf-schema#label> "human" .',
    ]
    lines += [f":p{n} a :Q5 ; :born {1900 + n} ." for n in range(100)]
    lines += [f":c{n} a :Q6 ; :area {n} ." for n in range(100)]
    (tmp_path / "people.ttl").write_text("\n".join([*lines, ":ada a :Q5 ."]))
    assert [cause.title for cause in kbgraph.report(tmp_path / "people.ttl").causes] == [
        "1 human node lacks born"
    ]


def test_the_first_duplicates_of_the_queue_do_not_speak_for_the_rest():
    first = [Proposal("sameAs", "a", OWL_SAME_AS, "A", 0.99, reason="They differ only in case")]
    assert Cause("d1", 1, 0.99, first).reason == "They differ only in case"
    assert Cause("d1", 68, 0.9, first).reason == ""
