"""Finds duplicates among entities that have little but a name, as in a graph that an LLM extracted.

The way in which two names differ gives the first odds. The graph itself says how far to trust that: in a
curated one, "The Doors" and "Door" are two things, and hardly any name has a variant.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs, expand, offsets_of
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.linking.attributes import shown
from kbgraph.linking.duplicates.agglomeration import components, pairs_within
from kbgraph.linking.duplicates.blocking import embedding_pairs
from kbgraph.linking.duplicates.contradictions import MARKER, OBJECTIONS, RELATED
from kbgraph.linking.duplicates.entity_context import ContextSimilarity, EntityContext
from kbgraph.linking.duplicates.name_forms import NameForms
from kbgraph.linking.duplicates.name_variants import Variation, have_other_markers, name_variants
from kbgraph.linking.duplicates.pair_scores import (
    CONTRADICTED_LOG_ODDS,
    MAX_LOG_ODDS,
    PairEvidence,
    PairScores,
)
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, union
from kbgraph.linking.sparse import matrix
from kbgraph.linking.text_features import folded
from kbgraph.proposals.proposal import Comparison, Reason
from kbgraph.shards import Executor

# For each way to differ: its log-odds in a graph with a usual share of variants, and its words.
_VARIATIONS = {
    Variation.UNLIKE: (-4.5, "The names differ"),
    Variation.IDENTICAL: (1.0, "The names are the same"),
    Variation.SPELLING: (4.0, "The names differ only in case, spaces or punctuation"),
    Variation.ARTICLE: (3.0, "The names differ only in an article or a legal form"),
    Variation.PLURAL: (1.5, "One name is the plural of the other"),
    Variation.WORD_ORDER: (1.5, "The names have the same words in another order"),
    Variation.TITLE: (1.8, "The names differ only in a title"),
    Variation.INITIALS: (1.8, "One name shortens the other's given names"),
    Variation.BRACKETS: (2.8, "One name is the other with its acronym"),
    Variation.ACRONYM: (1.2, "One name is the acronym of the other"),
    Variation.TYPO: (0.2, "The names differ in one letter"),
    Variation.LAST_WORDS: (0.8, "One name is the other without some words"),
    Variation.FIRST_WORDS: (0.3, "One name is the start of the other"),
}
_LOG_ODDS = np.array([_VARIATIONS[each][0] for each in Variation])
_USUAL_SHARE_OF_VARIANTS = 0.03
_MIN_PRIOR_FOR_LOOSE_VARIANTS = -2.5
_MAX_SHARE_WITH_ONE_NAME = 0.3


class NamedEntities(NamedTuple):
    """Entities with their names and descriptions, either of which may be null."""

    entities: Ids
    names: pa.Array
    descriptions: pa.Array


class _Weighed(NamedTuple):
    variation: Longs
    context: ContextSimilarity
    parts: dict[str, Floats]  # log-odds, by what they are for
    contradictions: Longs


def families(forms: NameForms) -> Ids:
    """For each name, the first that is equal to it but for spelling, articles, plurals and word order."""
    links = []
    for form in (forms.spelled, forms.bare, forms.singular, forms.unordered):
        _, first, back, counts = np.unique(form, return_index=True, return_inverse=True, return_counts=True)
        at = np.flatnonzero((form >= 0) & (counts[back] <= max(6, _MAX_SHARE_WITH_ONE_NAME * len(form))))
        links.append((at, first[back[at]]))
    return components(union(*links), len(forms.written))


class NameMatcher:
    """Scores the pairs of one group when it is built. See `PairMatcher`."""

    def __init__(self, graph: Graph, named: NamedEntities, known: CandidatePairs, executor: Executor) -> None:
        self._graph = graph
        self._named = named
        self._executor = executor
        self._forms = NameForms(named.names)
        self._family = family = families(self._forms)
        has_descriptions = named.descriptions.null_count < len(family)
        descriptions = folded(named.descriptions.fill_null("")) if has_descriptions else None
        self._context = EntityContext(graph, named.entities, descriptions=descriptions)
        self._types = matrix(*graph.types, (len(graph.entities),) * 2)[named.entities]
        is_subject = np.bincount(graph.facts.subject, minlength=len(graph.entities))[named.entities] > 0
        is_described = is_subject | pc.is_valid(named.descriptions).to_numpy(False)
        is_described |= np.diff(self._context.neighbours.indptr) == 0

        plain_pairs = pairs_within(family)
        self._prior = self._prior_from(plain_pairs, is_described)
        self._variants = {}
        if self._prior > _MIN_PRIOR_FOR_LOOSE_VARIANTS:
            mentions = np.bincount(
                family, np.diff(self._context.neighbours.indptr) + 0.5, len(family)
            ).astype(np.float64)
            found = name_variants(
                self._forms, family, mentions, np.bincount(family, is_described, len(family)) > 0
            )
            self._variants = {(min(pair), max(pair)): variant for pair, variant in found.items()}
        self.candidates = union(
            plain_pairs, self._variant_pairs(), embedding_pairs(self._context.embeddings), known
        )
        context = self._context.compare(self.candidates, executor)
        self._calibrate(self.candidates, context)
        self.scores = self._scores(self._weigh(self.candidates, context))

    def score(self, pairs: CandidatePairs) -> PairScores:
        return self._scores(self._weigh(pairs, self._context.compare(pairs, self._executor)))

    def explain(self, pairs: CandidatePairs) -> list[PairEvidence]:
        weighed = self._weigh(pairs, self._context.compare(pairs))
        sides = {
            "name": self._forms.names,
            "description": self._named.descriptions.fill_null(""),
        }
        texts = {name: [shown(column, end) for end in pairs] for name, column in sides.items()}
        types = [[self._type_names(each) for each in end.tolist()] for end in pairs]
        found = []
        for at, variation in enumerate(weighed.variation.tolist()):
            parts = {name: round(float(part[at]), 2) for name, part in weighed.parts.items()}
            values: dict[str, list[tuple[str, ...]]] = {
                name: [(side[at],) if side[at] else () for side in both] for name, both in texts.items()
            }
            values["type"] = [side[at] for side in types]
            description = float(weighed.context.descriptions[at])
            similarity = {
                "name": 1.0
                if variation == Variation.IDENTICAL
                else round(0.95 - 0.04 * variation, 2) * (variation > 0),
                "description": None if np.isnan(description) else round(description, 3),
                "type": float(values["type"][0] == values["type"][1]) if all(values["type"]) else None,
            }
            total = max(sum(abs(parts[name]) for name in values), 1e-9)
            compared = tuple(
                Comparison(name, mine, theirs, similarity[name], round(parts[name] / total, 3))
                for name, (mine, theirs) in values.items()
                if mine or theirs
            )
            reasons = tuple(
                Reason(name, part) for name, part in parts.items() if name not in values and abs(part) >= 0.1
            )
            objections = tuple(text for bit, text in OBJECTIONS.items() if weighed.contradictions[at] & bit)
            sentence = _sentence(
                Variation(variation), np.nan_to_num(weighed.context.shared_neighbours[at]), parts
            )
            found.append(PairEvidence(sentence, compared, reasons, objections))
        return found

    def _type_names(self, record: int) -> tuple[str, ...]:
        classes = self._types.indices[self._types.indptr[record] : self._types.indptr[record + 1]]
        return tuple(map(short_name, self._graph.entities.take(classes[:4]))) if len(classes) else ()

    def _prior_from(self, plain_pairs: CandidatePairs, is_described: Flags) -> float:
        """From the share of entities whose name another of their type has too, but written otherwise."""
        written = self._forms.written
        pairs = plain_pairs.where(written[plain_pairs.rows] != written[plain_pairs.columns])
        pairs = pairs.where(self._type_agreement(pairs) > 0)
        has_variant = np.zeros(len(written), np.bool_)
        has_variant[np.concatenate(pairs)] = True
        share = (np.count_nonzero(has_variant & is_described) + 1) / (np.count_nonzero(is_described) + 30)
        return float(np.clip(1.5 * np.log(share / _USUAL_SHARE_OF_VARIANTS), -6, 1))

    def _variant_pairs(self) -> CandidatePairs:
        """Those between the first few members of each two families."""
        members = np.argsort(self._family, kind="stable")
        starts = offsets_of(self._family, len(members))
        ends = np.minimum(starts[1:], starts[:-1] + 4)
        one, other = np.array(list(self._variants), np.int64).reshape(-1, 2).T
        variant, mine = expand(starts[one], ends[one])
        row, theirs = expand(starts[other[variant]], ends[other[variant]])
        both = members[mine[row]], members[theirs]
        return union((np.minimum(*both), np.maximum(*both)))

    def _calibrate(self, pairs: CandidatePairs, context: ContextSimilarity) -> None:
        variation, _ = self._variations(pairs)
        self._first_odds = _LOG_ODDS + self._prior
        # Where relationships join many a name with a longer one, as "Apple" with "Apple Park", longer
        # names mostly name other things.
        is_loose = variation >= Variation.LAST_WORDS
        related = np.count_nonzero(self._context.are_related(pairs.where(is_loose))) / (is_loose.sum() + 10)
        self._first_odds[Variation.LAST_WORDS :] -= min(25 * max(related - 0.02, 0), 3)
        # Equal names are namesakes, unless they often have more in common or there is nothing else to go by.
        alike = np.fmax(np.fmax(context.neighbours * 3, context.descriptions), context.embeddings - 0.3)
        alike = alike[variation == Variation.IDENTICAL]
        support = (np.count_nonzero(~(alike < 0.3)) + 1) / (len(alike) + 3)
        self._first_odds[Variation.IDENTICAL] = _LOG_ODDS[Variation.IDENTICAL] + max(
            self._prior, 4 * support - 2
        )
        self._first_odds[Variation.UNLIKE] = _LOG_ODDS[Variation.UNLIKE]

    def _variations(self, pairs: CandidatePairs) -> tuple[Longs, Floats]:
        forms = self._forms
        mine, theirs = (self._family[end] for end in pairs)
        steps = (forms.written, forms.spelled, forms.bare, forms.singular, self._family)
        is_equal = [(mine == theirs) & (form[pairs.rows] == form[pairs.columns]) for form in steps]
        variation = np.select(
            is_equal, range(Variation.IDENTICAL, Variation.WORD_ORDER + 1), Variation.UNLIKE
        )
        dominance = np.ones(pairs.size)
        at = np.flatnonzero(mine != theirs)
        ends = np.minimum(mine, theirs)[at].tolist(), np.maximum(mine, theirs)[at].tolist()
        for place, pair in zip(at.tolist(), zip(*ends, strict=True), strict=True):
            if variant := self._variants.get(pair):
                variation[place], dominance[place] = variant
        return variation, dominance

    def _type_agreement(self, pairs: CandidatePairs) -> Floats:
        """The share of the fewer types that the other has; 1 if one has none."""
        counts = np.diff(self._types.indptr)
        fewer = np.minimum(counts[pairs.rows], counts[pairs.columns])
        shared = self._types[pairs.rows].multiply(self._types[pairs.columns]).sum(axis=1)
        return np.asarray(np.where(fewer > 0, shared / np.maximum(fewer, 1), 1))

    def _weigh(self, pairs: CandidatePairs, context: ContextSimilarity) -> _Weighed:
        variation, dominance = self._variations(pairs)
        types = self._type_agreement(pairs)
        embeddings = np.clip(6 * (context.embeddings - 0.5), -1.5, 3) + 2.5 * (context.embeddings > 0.92)
        parts = {
            "name": self._first_odds[variation],
            "description": np.nan_to_num(np.clip(7 * (context.descriptions - 0.22), -1.5, 3.5)),
            "type": np.select([types == 0, types < 1], [-3.2, -1.2], 0),
            "other names that the shorter one may stand for": 5 * (dominance - 1),
            "their neighbours": np.nan_to_num(np.minimum(5 * context.neighbours, 2.5)),
            "their embeddings": np.nan_to_num(embeddings),
        }
        contradictions = RELATED * (self._context.are_related(pairs) & (variation >= Variation.LAST_WORDS))
        at = np.flatnonzero((variation == Variation.UNLIKE) | (variation > Variation.WORD_ORDER))
        mine, theirs = (self._forms.plain.take(end[at]).to_pylist() for end in pairs)
        contradictions[at] |= MARKER * np.array(list(map(have_other_markers, mine, theirs)), np.bool_)
        parts["a relationship between the two"] = -2.0 * (contradictions & RELATED > 0)
        return _Weighed(variation, context, parts, contradictions)

    def _scores(self, weighed: _Weighed) -> PairScores:
        log_odds = np.minimum(np.sum(list(weighed.parts.values()), axis=0), MAX_LOG_ODDS)
        # "Bill" and "Gates" have nothing in common, which says nothing against both being Bill Gates.
        log_odds[(weighed.variation == Variation.UNLIKE) & (log_odds < -1)] = np.nan
        log_odds[weighed.contradictions & MARKER > 0] = CONTRADICTED_LOG_ODDS
        types_differ: Integers = (weighed.parts["type"] < 0).astype(np.int64)
        features = np.stack([weighed.variation + 1, types_differ, weighed.contradictions])
        return PairScores(log_odds, features, np.full(len(log_odds), MAX_LOG_ODDS))


def _sentence(variation: Variation, shared_neighbours: float, parts: dict[str, float]) -> str:
    clauses = [_VARIATIONS[variation][1]]
    if shared_neighbours:
        clauses.append(
            f"the two share {shared_neighbours:.0f} neighbour{'s' if shared_neighbours > 1 else ''}"
        )
    if alike := [
        name
        for name, key in (("descriptions", "description"), ("embeddings", "their embeddings"))
        if parts[key] > 0.5
    ]:
        clauses.append(f"their {' and '.join(alike)} are alike")
    return ", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
