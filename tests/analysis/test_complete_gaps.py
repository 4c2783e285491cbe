from kbgraph.analysis.complete_gaps import with_likely_values
from kbgraph.graph.vocabulary import XSD
from kbgraph.mining.associations.confidence_matrix import PredicateModel
from kbgraph.mining.associations.triples import Triples
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.shards import Threads
from tests.reference.graphs import context_of, snapshot_of


def test_a_gap_gets_a_value_only_from_a_confident_rule(tmp_path):
    lines = [f"<x:song{n}> <x:album> <x:album{n // 25}> ." for n in range(50)]
    for n in sorted(set(range(50)) - {0, 25}):
        lines.append(f"<x:song{n}> <x:label> <x:{'Apple' if n < 25 else f'other{n % 2}'}> .")
        lines.append(f'<x:song{n}> <x:year> "{1970 + n // 25}"^^<{XSD}integer> .')
    path = tmp_path / "songs.nt"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    gaps = [
        Proposal("gap", song, predicate, "", 0.9, reason="48 of 50 have one", repair=Repair(target, "add"))
        for song, predicate, target in (
            ("x:song0", "x:label", "relationship"),
            ("x:song25", "x:label", "relationship"),
            ("x:song25", "x:year", "property"),
        )
    ]
    label, open_gap, year = with_likely_values(context_of(path), gaps)
    assert (label.object, label.suggestion) == (
        "x:Apple",
        "x:Apple",
    ) and "24 of the 24 others" in label.reason
    assert open_gap == gaps[1]
    assert (year.object, year.repair.suggestion_datatype) == ("1971", XSD + "integer")


def test_completion_gives_no_second_birthplace_where_aconf_does():
    facts = [(f"p{n}", "bornIn", f"town{n % 4}") for n in range(40)]
    facts += [(f"p{n}", "diedIn", f"town{(n + 1) % 4}") for n in range(1, 30)]
    triples = Triples(snapshot_of(facts).graph)
    model = PredicateModel(triples, Threads(1))
    ends = [triples.graph.entities.ids_of([name]) for name in ("p0", "town1")]
    chosen = (model.choose(*ends, by_aconf=mode).predicate[0] for mode in (False, True))
    assert [triples.predicates[each] for each in chosen] == ["diedIn", "bornIn"]
