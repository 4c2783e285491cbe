"""The same rules as AMIE.

kbgraph's defaults against the lists that AMIE 3.5.1 gives with `-minc 0 -minpca 0.1 -minhc 0.01 -minis 100
-oute`, plus `-maxad 4 -dqrw` or `-const`. A rule is equal if its support, body size and PCA body size all
are. At 4 atoms AMIE leaves out the rules in which each of two relations occurs exactly twice; kbgraph keeps
them.
"""

import gzip
from collections import Counter
from pathlib import Path

from benchmarks.harness import Setup, kbgraph, table
from kbgraph.rules.clause import Atom, Clause, canonical
from kbgraph.rules.rule import Rule

_FILES = {
    "yago2-sample": ["yago2-sample/facts.tsv.gz"],
    "wordnet30": ["wordnet30/facts.tsv.gz"],
    "wikidata-evolve-1": ["wikidata-evolve/snapshot1.tsv.gz", "--type-predicate", "P31"],
}
_VARIANTS = {"": [], "4-atoms": ["--max-atoms", "4"], "constants": ["--constants"]}


def run(setup: Setup) -> str:
    rows = []
    for listing in sorted((setup.data / "reference").glob("*.txt.gz")):
        name = listing.name.removesuffix(".txt.gz")
        graph, _, variant = name.partition(".")
        file, *flags = _FILES.get(graph, [f"{graph}/train.tsv.gz"])
        records = kbgraph("mine", setup.graph(file), *flags, *_VARIANTS[variant], "--format", "json").records
        ours = {
            rule.clause: (rule.support, rule.body_size, rule.pca_body_size)
            for rule in map(Rule.from_record, records)
        }
        theirs = _listed(listing)
        equal = sum(ours.get(clause) == counts for clause, counts in theirs.items())
        only_ours = ours.keys() - theirs.keys()
        twice = sum(_has_two_relations_twice(clause) for clause in only_ours)
        rows.append([name, len(theirs), equal, twice, len(only_ours) - twice])
    return table(
        ["list", "AMIE's rules", "equal", "only ours: two relations twice", "only ours: other"], rows
    )


def _listed(path: Path) -> dict[Clause, tuple[int, ...]]:
    rules = {}
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for line in lines:
            text, *columns = line.split("\t")
            words = [word for word in text.split() if word != "=>"]
            *body, head = (Atom(*words[start : start + 3]) for start in range(0, len(words), 3))
            rules[canonical(head, body)] = tuple(map(int, columns[3:6]))
    return rules


def _has_two_relations_twice(clause: Clause) -> bool:
    return list(Counter(atom.predicate for atom in (clause.head, *clause.body)).values()) == [2, 2]
