"""Associations: completion, suggestion and amendment.

The checks of Abedjan and Naumann, with kbgraph's defaults and a fixed seed.

Completion takes one object from each subject of dbpedia-sample that has several, removes the triples between
the two, and is right if it picks a removed predicate. The object is any of the subject's, or one that some
object rule predicts. There is no answer if no other triple has the object. kbgraph's choice is the one that
amendments get; it was designed on dbpedia15k, yago2-sample and codex-s. The paper's is the highest aConf, and
the baseline's is the predicate that the object has most often. Each cell is precision / recall. In use, a
missing triple has never been counted, as in the rows "after" the removal. The paper reports a precision of
90% on DBpedia 3.6, which is 67 times as large, and may have counted before it, so those rows are given too.

Suggestion removes all triples of one predicate from each of 5,000 subjects that have several predicates, in
snapshot 4 of wikidata-evolve with P31 as types, and counts afterwards. It looks for that predicate among the
first suggestions. The baseline lists the commonest predicates that the subject lacks.

Amendment proposes facts for snapshot 1 and looks for them in snapshot 4; the others are not known to be
wrong. Between two versions of DBpedia the paper finds 6% and 31%, and for YAGO 2.5%.
"""

from dataclasses import replace

import numpy as np

from benchmarks.harness import Setup, table
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.mine_rules import Miner
from kbgraph.analysis.suggest_predicates import Suggester
from kbgraph.graph.adjacency import are_linked
from kbgraph.graph.arrays import Flags, Integers, Longs, run_starts
from kbgraph.graph.graph import Facts, Literals
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.associations.baskets import Lists
from kbgraph.mining.associations.confidence_matrix import PredicateModel
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context
from kbgraph.proposals.triple_ids import encoded
from kbgraph.ranking.by_associations import propose_amendments
from kbgraph.rules.association import OBJECT, OBJECT_RULES
from kbgraph.shards import Threads

_RANKS = (1, 5, 10)


def run(setup: Setup) -> str:
    dbpedia = load_snapshot(sorted(setup.graph("dbpedia-sample").glob("*.gz")))
    wikidata = load_snapshot(setup.graph("wikidata-evolve/snapshot4.tsv.gz"), ReadOptions(("P31",)))
    earlier = load_snapshot(setup.graph("wikidata-evolve/snapshot1.tsv.gz"), ReadOptions(("P31",)))
    return "\n\n".join([_completion(dbpedia), _suggestion(wikidata), _amendment(earlier, wikidata)])


def _completion(snapshot: Snapshot) -> str:
    triples = Triples(snapshot.graph)
    rules = Miner("associations", {"configurations": [OBJECT_RULES]}).mine(Context(snapshot, Threads()))
    consequents = triples.ids_of(OBJECT, [rule.head.object for rule in rules])
    pair = triples.subject.astype(np.int64) << 32 | triples.object
    has_several = (
        Lists.grouping(triples.subject, triples.object, triples.entity_count).sizes[triples.subject] > 1
    )
    samples = {
        "any object": has_several,
        "the object of a rule": has_several & np.isin(triples.object, consequents),
    }
    rows = []
    for name, eligible in samples.items():
        hidden = _one_for_each(triples.subject, eligible, 20_000)
        removed = np.isin(pair, pair[hidden])
        truth = set(zip(triples.subject[removed].tolist(), triples.predicate[removed].tolist(), strict=True))
        rest = Triples(_without(snapshot, removed).graph)
        subjects = triples.subject[hidden]
        items = triples.items(OBJECT, triples.object[hidden])
        for when, counted in (("after", rest), ("before", triples)):
            model = PredicateModel(counted, Threads())
            objects = counted.ids_of(OBJECT, items)
            model.of_subject = Lists.grouping(rest.subject, rest.predicate, rest.entity_count)
            pairs, uses = np.unique(np.stack([counted.object, counted.predicate]), axis=1, return_counts=True)
            commonest = dict(pairs[:, np.argsort(uses, kind="stable")].T.tolist())
            baseline = [commonest.get(each, -1) for each in objects.tolist()]
            cells = []
            chosen = (model.choose(subjects, objects, by_aconf=mode).predicate for mode in (False, True))
            for answers in (*(each.tolist() for each in chosen), baseline):
                correct = len(truth & set(zip(subjects.tolist(), answers, strict=True)))
                cells.append(
                    f"{correct / (len(answers) - answers.count(-1)):.1%} / {correct / len(answers):.1%}"
                )
            rows.append([name, when, len(hidden), *cells])
    return table(["completion for", "counted", "cases", "kbgraph", "aConf", "baseline"], rows)


def _amendment(earlier: Snapshot, later: Snapshot) -> str:
    rules = Miner("associations", {"configurations": [OBJECT_RULES]}).mine(Context(earlier, Threads()))
    proposals = propose_amendments(earlier, rules, top=1_000_000)
    rows = []
    for count in (100, 1_000, len(proposals)):
        facts, _ = encoded(later.graph, [each.triple for each in proposals[:count]])
        found = are_linked(later.adjacency, 2 * facts.relation, facts.subject, facts.object).sum()
        rows.append([count, f"{found / count:.1%}"])
    return table(["best amendments", "in the later snapshot"], rows)


def _suggestion(snapshot: Snapshot) -> str:
    triples = Triples(snapshot.graph)
    schemas = Lists.grouping(triples.subject, triples.predicate, triples.entity_count)
    picked = _one_for_each(schemas.keys, schemas.sizes[schemas.keys] > 1, 5_000)
    subjects = schemas.keys[picked]
    predicates = schemas.value[picked]
    removed = np.full(triples.entity_count, -1)
    removed[subjects] = predicates
    suggester = Suggester(_without(snapshot, removed[triples.subject] == triples.predicate), lazy=True)
    commonest = np.argsort(-np.bincount(np.delete(schemas.value, picked)), kind="stable")

    hits = np.zeros((2, len(_RANKS)))
    for subject, predicate in zip(subjects.tolist(), predicates.tolist(), strict=True):
        suggested = suggester.suggest(snapshot.graph.entities[subject], top=max(_RANKS))
        ours = [triples.predicates.id_of(each.predicate) for each in suggested]
        lacking = commonest[~np.isin(commonest, schemas.of(subject)) | (commonest == predicate)]
        hits += [[predicate in ranking[:rank] for rank in _RANKS] for ranking in (ours, lacking)]
    rows = (
        [name, len(picked), *(f"{count / len(picked):.1%}" for count in counts)]
        for name, counts in zip(("aConf", "baseline"), hits, strict=True)
    )
    return table(["suggestion by", "removed", *(f"top-{rank} recall" for rank in _RANKS)], rows)


def _one_for_each(subjects: Integers, eligible: Flags, most: int) -> Longs:
    """One random eligible position for each of up to `most` random subjects."""
    generator = np.random.default_rng(0)
    positions = generator.permutation(np.flatnonzero(eligible))
    positions = positions[np.argsort(subjects[positions], kind="stable")]
    return generator.permutation(positions[run_starts(subjects[positions])])[:most]


def _without(snapshot: Snapshot, removed: Flags) -> Snapshot:
    """`removed` is by row of `Triples`: facts, then literals. Entities and predicates keep their ids."""
    graph = snapshot.graph
    facts, literals = np.split(~removed, [len(graph.facts.subject)])
    subject, attribute, text = graph.literals
    kept = Literals(subject[literals], attribute[literals], text.filter(literals))
    return Snapshot(replace(graph, facts=Facts(*(column[facts] for column in graph.facts)), literals=kept))
