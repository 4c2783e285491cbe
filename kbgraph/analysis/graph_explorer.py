"""Answers the review page's questions about entities and rules, from a copy of the graph in memory."""

import threading
import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from kbgraph.analysis.explain_rule import RuleExplanation, explain_rule
from kbgraph.analysis.load_database import read_snapshot
from kbgraph.analysis.similar_rules import SimilarRule, similar_rules
from kbgraph.analysis.suggest_predicates import Suggester
from kbgraph.errors import InputError
from kbgraph.graph.arrays import Longs
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Proposal, Reason, Triple, percent
from kbgraph.rules.rule import Rule
from kbgraph.rules.suggestion import Suggestion
from kbgraph.shards import Threads
from kbgraph.store.connection import Connection
from kbgraph.store.results.listings import graph_version
from kbgraph.store.results.stored_rules import stored_rules

# Edits in Cypher leave no mark, so a copy also expires: later, the longer it took to read.
_SECONDS_KEPT = 30
_KEPT_PER_SECOND_READ = 30
_SUGGESTIONS_SEARCHED = 100

Record = dict[str, Any]


@dataclass(frozen=True)
class EntityDescription:
    """An entity's label, types and facts, for its page."""

    name: str
    label: str
    types: list[Record]
    facts: list[Record]  # one page of them
    total: int


class _CachedGraph:
    def __init__(self, snapshot: Snapshot, version: object, expires: float) -> None:
        self.snapshot = snapshot
        self.version = version
        self.expires = expires
        self.context = Context(snapshot, Threads())
        self.finder = NameFinder(snapshot)

    @cached_property
    def suggester(self) -> Suggester:
        return Suggester(self.snapshot, self.context.executor, lazy=True)

    @cached_property
    def degrees(self) -> Longs:
        return self.snapshot.adjacency.degrees().astype(np.int64)


class GraphExplorer:
    """Searches and describes entities, and explains rules, fast enough for a web request.

    It reads the graph when first asked, and again once that has changed. Threads may share it.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._copy: _CachedGraph | None = None

    def search(self, text: str, top: int) -> list[Record]:
        copy = self._current()
        text = text.strip()
        entities = copy.snapshot.graph.entities
        (aliases, owners) = copy.finder.aliases

        def having(names: Any) -> Longs:
            return np.flatnonzero(pc.match_substring(names, text, ignore_case=True).to_numpy(False))

        # Every IRI of a graph has much the same start, so only plain names are searched whole.
        plain = np.intersect1d(
            having(entities.array), np.flatnonzero(~pc.match_substring(entities.array, "://").to_numpy(False))
        )
        found = np.union1d(owners[having(aliases)], plain)
        best = found[np.argsort(-copy.degrees[found], kind="stable")[:top]]
        names = list(dict.fromkeys([*copy.finder.entities_called([text])[text], *entities.take(best)]))[:top]
        labels = copy.snapshot.labels.of(names)
        degrees = copy.degrees[entities.ids_of(names)].tolist()
        return [
            {"name": name, "label": labels[name], "links": degree}
            for name, degree in zip(names, degrees, strict=True)
        ]

    def describe(self, typed: str, *, offset: int, limit: int) -> EntityDescription:
        """Literals come first, then the facts that it is the subject of, then those that point to it."""
        copy = self._current()
        graph = copy.snapshot.graph
        name = copy.finder.entity(typed)
        own = graph.entities.id_of(name)
        facts = graph.facts
        same = graph.same_as
        predicates = [*graph.relations, OWL_SAME_AS]
        links = [
            (len(predicates) - 1, same.object[same.subject == own], "out"),
            (facts.relation[facts.subject == own], facts.object[facts.subject == own], "out"),
            (len(predicates) - 1, same.subject[same.object == own], "in"),
            (facts.relation[facts.object == own], facts.subject[facts.object == own], "in"),
        ]
        rows = np.flatnonzero(graph.literals.subject == own)
        total = len(rows)
        shown = rows[offset : offset + limit]
        page = [
            {"predicate": graph.attributes[attribute], "direction": "literal", "value": literal["object"]}
            | {"language": literal["language"]}
            for attribute, literal in zip(
                graph.literals.attribute[shown].tolist(),
                graph.literals.text.take(shown).to_pylist(),
                strict=True,
            )
        ]
        for relations, others, direction in links:
            part = slice(max(0, offset - total), max(0, offset + limit - total))
            relation_ids = np.broadcast_to(relations, others.shape)[part].tolist()
            page += [
                {"predicate": predicates[relation], "direction": direction, "value": other}
                for relation, other in zip(relation_ids, graph.entities.take(others[part]), strict=True)
            ]
            total += len(others)

        classes = graph.entities.take(graph.types.object[graph.types.subject == own])
        linked = [each["value"] for each in page if each["direction"] != "literal"]
        labels = copy.snapshot.labels.of([name, *classes, *linked, *(each["predicate"] for each in page)])
        for each in page:
            each["predicate_label"] = labels[each["predicate"]]
            each["label"] = each["value"] if each["direction"] == "literal" else labels[each["value"]]
        types = [{"name": each, "label": labels[each]} for each in classes]
        return EntityDescription(name, labels[name], types, page, total)

    def suggest(self, entity: str, predicate: str | None, top: int) -> list[Suggestion]:
        return self._current().suggester.suggest(entity, predicate=predicate, top=top)

    def explain(self, rule: Rule, top: int) -> RuleExplanation:
        return explain_rule(self._current().context, rule, top=top)

    def similar(self, rule: Rule, top: int) -> list[SimilarRule]:
        """Empty unless the rule's body is a forward path."""
        try:
            context = self._current().context
            similar_rules(context, rule, [])  # refuses other shapes before all rules are read
            return similar_rules(context, rule, stored_rules(self._connection), top=top)
        except InputError:
            return []

    def proposal_for(self, typed: Triple) -> Proposal:
        """A fact that a reviewer wants to add, scored as it was suggested, if it was."""
        copy = self._current()
        graph = copy.snapshot.graph
        finder = copy.finder
        triple = finder.entity(typed[0]), finder.predicate(typed[1]), finder.entity(typed[2])
        if triple[1] not in graph.relations:
            raise InputError(f"{typed[1]} has only literals as values, and an amendment links two entities.")
        proposal = Proposal("fact", *triple, 0.0, labels=copy.snapshot.labels.of(triple))
        for each in copy.suggester.suggest(triple[0], predicate=triple[1], top=_SUGGESTIONS_SEARCHED):
            if each.object == triple[2]:
                reasons = (
                    Reason(f"It comes with {hint.name} in {percent(hint.confidence)} of cases.", 0.0)
                    for hint in each.because
                )
                return replace(proposal, score=round(each.score, 6), reasons=tuple(reasons))
        return proposal

    def _current(self) -> _CachedGraph:
        with self._lock:
            started = time.monotonic()
            version = graph_version(self._connection)
            if self._copy is None or self._copy.version != version or self._copy.expires < started:
                self._copy = None  # two copies may not fit in memory
                snapshot = read_snapshot(self._connection, literals=True)
                now = time.monotonic()
                kept = max(_SECONDS_KEPT, _KEPT_PER_SECOND_READ * (now - started))
                self._copy = _CachedGraph(snapshot, version, now + kept)
            return self._copy
