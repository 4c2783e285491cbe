from kbgraph.analysis.load_files import load_snapshot
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.linking.duplicates.synonyms import EQUIVALENT_CLASS, INVERSE_OF, find_synonyms
from kbgraph.proposals.proposal import Proposal, Repair


def synonyms(triples):
    return find_synonyms(load_snapshot(triples).graph)


def in_words(found):
    return {f"{each.subject} {'^' if each.predicate == INVERSE_OF else '='} {each.object}" for each in found}


def uses(counts):
    return [(f"{name}-s{at}", name, f"{name}-o{at}") for name, count in counts.items() for at in range(count)]


def test_an_extracted_graphs_types_are_grouped_under_the_most_used():
    kept = dict.fromkeys(["IS", "FOUNDED", "PART_OF", "SELLS", "ACQUIRED", "USES", "WORKS_FOR"], 3)
    renamed = ["IS_A", "WAS", "FOUNDED_BY", "HAS_PART", "isPartOf", "SOLD", "BOUGHT", "EMPLOYS"]
    others = ["IS_USED", "USED_IN", "SOLD_TO", "IS_NOT", "HAS", "ON", "ONE"]
    found = synonyms(uses(kept | dict.fromkeys(renamed + others, 1)))
    assert in_words(found) == {
        *("IS_A = IS", "WAS = IS", "isPartOf = PART_OF", "SOLD = SELLS", "BOUGHT = ACQUIRED"),
        *("FOUNDED_BY ^ FOUNDED", "HAS_PART ^ PART_OF", "EMPLOYS ^ WORKS_FOR"),
    }
    by_name = {each.subject: each for each in found}
    assert by_name["IS_A"].constraint == by_name["WAS"].constraint != by_name["SOLD"].constraint
    inverse = by_name["FOUNDED_BY"]
    assert (inverse.kind, inverse.suggestion, inverse.repair) == (
        "synonym",
        "FOUNDED",
        Repair("relationship", "reverse"),
    )
    assert inverse.reason.startswith("FOUNDED_BY (1 relationship) is the inverse of FOUNDED (3): ")
    assert Proposal.from_record(inverse.to_record()) == inverse


def test_a_designed_graph_keeps_its_tenses_and_types_that_join_other_kinds_of_node():
    facts = uses({"WORKS_AT": 9, "WORKED_AT": 8, "OWNS": 9, "OWNED_BY": 8})
    types = [
        (end, RDF_TYPE, f"{fact[1]}-{side}") for fact in facts[17:] for side, end in enumerate(fact[::2])
    ]
    assert not synonyms(facts + types)


def test_use_shows_synonyms_and_inverses_whatever_their_names():
    pairs = [(f"a{at}", f"b{at}") for at in range(21)]
    facts = [(a, "P1", b) for a, b in pairs] + [(a, "P2", b) for a, b in pairs[1:]]
    facts += [(b, "P3", a) for a, b in pairs[1:]] + [(a, "P4", b) for a, b in pairs[:12]]
    assert in_words(synonyms(facts)) == {"P2 = P1", "P3 ^ P1"}


def test_labels_that_mean_the_same():
    counts = {"Person": 3, "PERSON": 1, "People": 1, "Company": 2, "Companies": 1, "Place": 1}
    found = synonyms([(subject, RDF_TYPE, label) for subject, label, _ in uses(counts)])
    assert in_words(found) == {"PERSON = Person", "People = Person", "Companies = Company"}
    assert {(each.predicate, each.repair) for each in found} == {
        (EQUIVALENT_CLASS, Repair("label", "replace"))
    }
