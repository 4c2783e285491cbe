"""Every command that works on files, and what must hold of its output whatever the graph."""

import json
import math
import warnings
from itertools import product

from click.testing import CliRunner

from kbgraph.cli.main import main
from kbgraph.errors import InputError
from kbgraph.linking.link_settings import METHODS as LINK_METHODS
from kbgraph.mining.methods import METHODS
from kbgraph.proposals.selection import RANKINGS
from tests.odd_graphs import SAME_AS, TYPE, fact, write_nt

_SHARES = ("score", "confidence", "coverage", "accuracy", "recall", "share_right", "mrr")
_LINK_VARIANTS = (["--duplicates"], *(["--method", method] for method in LINK_METHODS))


class Commands:
    """Each public method runs one group of commands on the graph."""

    def __init__(self, triples, folder):
        self.refusals = []
        self._folder = folder
        self._triples = triples
        self._file = write_nt(folder / "graph.nt", triples)
        self._known = {tuple(term.strip("<>") for term in triple) for triple in triples}
        facts = [each for each in triples if each[2][0] == "<" and each[1] not in (TYPE, SAME_AS)]
        # The commonest relation comes first in a graph, and the rarest last.
        some = facts or [fact("e0", "r0", "e1")]
        self._first, self._last = some[0], some[-1]
        self._entity = (triples or some)[0][0].strip("<>")
        subjects, relations, objects = zip(self._first, self._last, strict=True)
        mixed = [*product(subjects, relations, subjects + objects), fact("new", "unheard", "e0")]
        self._new = [each for each in dict.fromkeys(mixed) if each not in triples]

    def everything(self):
        groups = (self.mine, self.propose, self.answer, self.check, self.link, self.suggest, self.rules)
        for group in (*groups, self.evaluate, self.evaluate_links):
            group()

    def mine(self):
        wide = ["--min-head-size", 1, "--top", 20]
        for method in METHODS:
            self._run("mine", self._file, "--method", method)
            self._run("mine", self._file, "--method", method, "--max-atoms", 4, "--min-support", 2, *wide)
        self._run("mine", self._file, "--constants", "--merge-same-as", *wide)

    def propose(self, rankings=RANKINGS):
        """Returns the last ranking's proposals."""
        for ranking in rankings:
            proposals = self._run("propose", self._file, "--ranking", ranking)
            self._assert_new(proposals)
            scores = [each["score"] for each in proposals]
            assert scores == sorted(scores, reverse=True)
        return proposals

    def answer(self, rankings=RANKINGS):
        rows = [[term.strip("<>") for term in each] for each in (self._first, self._last, *self._new)]
        queries = self._folder / "queries.tsv"
        queries.write_text("".join(f"{s}\t{p}\t?\n?\t{p}\t{o}\n" for s, p, o in rows))
        for ranking in rankings:
            self._assert_new(self._run("propose", self._file, "--queries", queries, "--ranking", ranking))

    def check(self):
        assert set(_triples_in(self._run("check", self._file))) <= self._known
        listed = list(dict.fromkeys([self._first, self._last, *self._new]))
        judged = self._run("check", self._file, "--candidates", write_nt(self._folder / "listed.nt", listed))
        assert len(judged) == len(listed)

    def link(self, variants=_LINK_VARIANTS):
        """Returns the last variant's links."""
        for options in variants:
            links = self._run("link", self._file, "--all", *options)
            self._assert_new(links)
            assert all(s != o and (o, p, s) not in self._known for s, p, o in _triples_in(links))
        return links

    def suggest(self):
        relation = self._last[1].strip("<>")
        self._assert_new(self._run("suggest", self._entity, self._file, "--predicate", relation))
        has = {p for s, p, _ in self._known if s == self._entity}
        assert not has & {each["predicate"] for each in self._run("suggest", self._entity, self._file)}
        self._run("suggest", "--has", relation, self._file)

    def rules(self):
        common, rare = self._first[1], self._last[1]
        texts = [
            f"?b {common} ?a => ?a {common} ?b",
            f"?a {rare} ?z, ?z {rare} ?b => ?a {common} ?b",
            f"?a {common} ?b => ?a {rare} {self._last[2]}",
        ]
        listed = self._folder / "rules.txt"
        listed.write_text("\n".join(texts))
        self._run("rules", "score", listed, self._file)
        for text in texts:
            self._run("rules", "show", text, self._file)
        self._run("rules", "axioms", self._file)
        self._run("rules", "shorten", common.strip("<>"), rare.strip("<>"), self._file)
        paths = self._run("mine", self._file, "--method", "paths", "--min-support", 1, "--top", 1)
        self._run("rules", "similar", paths[0]["id"] if paths else "r0", self._file, "--min-support", 1)

    def evaluate(self, ranking="learned"):
        new = write_nt(self._folder / "new.nt", self._new)
        options = [self._file, "--ranking", ranking, "--report", self._folder / "report.html"]
        self._run("evaluate", "hidden", *options)
        self._run("evaluate", "later", *options, "--against", new)
        self._run("evaluate", "split", *options, "--test", new)

    def evaluate_links(self):
        self._run("evaluate", "links", self._file, "--folds", 2)

    def _assert_new(self, records):
        assert not self._known & set(_triples_in(records))

    def _run(self, *arguments):
        """The records that the command prints. There are none if it refuses the graph in its own words."""
        words = [*map(str, arguments), "--format", "json", "--debug"]
        words += [] if self._triples else ["--allow-empty"]
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                result = CliRunner().invoke(main, words, catch_exceptions=False)
            except InputError as refusal:
                self.refusals.append(f"{' '.join(words[:2])}: {refusal}")
                return []
        assert result.exit_code == 0, f"{words}: {result.stderr}"
        records = [json.loads(line) for line in result.stdout.splitlines()]
        _assert_sane(records, " ".join(words) + ": ")
        return records


def _triples_in(value):
    if isinstance(value, list):
        return [triple for each in value for triple in _triples_in(each)]
    if "answers" in value:
        return _triples_in(value["answers"])
    return [(value["subject"], value["predicate"], value["object"])]


def _assert_sane(value, name):
    if isinstance(value, dict):
        for key, each in value.items():
            _assert_sane(each, f"{name}.{key}")
    elif isinstance(value, list):
        for each in value:
            _assert_sane(each, name)
    elif isinstance(value, int | float):
        assert math.isfinite(value), name
        assert 0 <= value <= 1 or not name.endswith(_SHARES), f"{name} is {value}"
