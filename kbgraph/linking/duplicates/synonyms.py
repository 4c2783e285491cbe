"""Finds relationship types and labels that mean the same, or each other's inverse, by names and use."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Ids, Integers
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.linking.duplicates.type_names import Meaning, label_meaning, relationship_meaning
from kbgraph.linking.sparse import Matrix, matrix, unit_rows
from kbgraph.proposals.proposal import Comparison, Proposal, Repair

_OWL = "http://www.w3.org/2002/07/owl#"
EQUIVALENT_PROPERTY = _OWL + "equivalentProperty"
INVERSE_OF = _OWL + "inverseOf"
EQUIVALENT_CLASS = _OWL + "equivalentClass"
_REPAIRS = {
    EQUIVALENT_PROPERTY: Repair("relationship", "retype"),
    INVERSE_OF: Repair("relationship", "reverse"),
    EQUIVALENT_CLASS: Repair("label", "replace"),
}
_WORDING = {
    EQUIVALENT_PROPERTY: "means the same as",
    INVERSE_OF: "is the inverse of",
    EQUIVALENT_CLASS: "means the same as",
}

_MIN_SHARED = 10  # uses that two types must have in common, if their names say nothing
_MIN_OVERLAP = 0.9
_MIN_LIKENESS = 0.3  # of the kinds of node that they join
_EXAMPLES = 3


class _Synonym(NamedTuple):
    """One type or label, and the more used one that it should become."""

    renamed: int
    kept: int
    is_reversed: bool
    score: float
    why: str


def find_synonyms(graph: Graph) -> list[Proposal]:
    """Best first. The subject is the name to give up and the object the one to keep, which is used most.

    The proposals with one object share a `constraint` that starts with "s".
    """
    found = [*_relationship_types(graph), *_labels(graph)]
    return sorted(found, key=lambda each: (-each.score, each.object, each.subject))


def _relationship_types(graph: Graph) -> Iterator[Proposal]:
    relation, subject, target = graph.facts
    names = list(graph.relations)
    if len(names) < 2:
        return
    uses = np.bincount(relation, minlength=len(names))
    # In a graph that was designed, WORKS_AT and WORKED_AT differ on purpose.
    is_extracted = len(names) >= 8 and np.mean(uses <= 3) > 0.3
    types = matrix(*graph.types, (len(graph.entities),) * 2)
    kinds = [
        unit_rows(matrix(relation, end, (len(names), len(graph.entities))) @ types)
        for end in (subject, target)
    ]
    same, opposite = _shared_pairs(graph)

    def judge(renamed: int, kept: int, mine: Meaning, theirs: Meaning) -> _Synonym:
        is_reversed = mine.is_reversed != theirs.is_reversed
        shared = int((opposite if is_reversed else same)[renamed, kept])
        ends = zip(kinds, kinds[::-1] if is_reversed else kinds, strict=True)
        is_sure = is_extracted or shared > 0.3 * uses[renamed]
        if mine.wording != theirs.wording:
            score, why = 0.6, "their names are synonyms"
        elif mine.is_past != theirs.is_past and not is_reversed:
            score, why = 0.75 if is_sure else 0, "their names differ only in tense"
        else:
            score, why = 0.8 if is_reversed else 0.9, "their names are forms of the same words"
        if any(_are_unlike(one[[renamed]], other[[kept]]) for one, other in ends) and not shared:
            score -= 0.2 if is_extracted else 0.5
        if shared:
            why += f", and both join {shared:,} {'pairs' if shared > 1 else 'pair'} of nodes"
        return _Synonym(renamed, kept, is_reversed, score + 0.05 * bool(shared), why)

    found = list(_by_name(names, uses, relationship_meaning, judge))
    for shared, is_reversed in ((same, False), (opposite, True)):
        what = "join the same nodes in opposite directions" if is_reversed else "join the same nodes"
        found += _by_use(shared, uses, is_reversed, what, found)
    starts = np.cumsum([0, *uses])

    def examples(at: int) -> tuple[str, ...]:
        some = slice(starts[at], min(starts[at + 1], starts[at] + _EXAMPLES))
        ends = (map(short_name, graph.entities.take(end[some])) for end in (subject, target))
        return tuple(map(" → ".join, zip(*ends, strict=True)))

    for each in found:
        predicate = INVERSE_OF if each.is_reversed else EQUIVALENT_PROPERTY
        yield _proposal(each, predicate, names, uses, "relationships", examples)


def _labels(graph: Graph) -> Iterator[Proposal]:
    classes, label = np.unique(graph.types.object, return_inverse=True)
    if len(classes) < 2:
        return
    names = graph.entities.take(classes)
    members = matrix(label, graph.types.subject, (len(names), len(graph.entities)))
    uses = np.diff(members.indptr)
    literals = graph.literals
    held = matrix(literals.subject, literals.attribute, (len(graph.entities), len(graph.attributes)))
    properties = unit_rows(members @ held)
    shared = members @ members.T

    def judge(renamed: int, kept: int, mine: Meaning, theirs: Meaning) -> _Synonym:
        if mine.wording != theirs.wording:
            score, why = 0.6, "their names are synonyms"
        else:
            score, why = 0.9, "their names are forms of the same word"
        # In RDF, a node often has the class of each of several vocabularies on purpose.
        is_stated = not graph.property_graph and shared[renamed, kept] > _MIN_OVERLAP * uses[renamed]
        if is_stated or _are_unlike(properties[[renamed]], properties[[kept]]):
            score = 0
        return _Synonym(renamed, kept, False, score, why)

    found = list(_by_name(names, uses, label_meaning, judge))
    if graph.property_graph:  # in RDF, a class and its superclass often have the same members
        found += _by_use(shared, uses, False, "are on the same nodes", found)

    def examples(at: int) -> tuple[str, ...]:
        some: Ids = members.indices[members.indptr[at] : members.indptr[at + 1]][:_EXAMPLES]
        return tuple(map(short_name, graph.entities.take(some)))

    for each in found:
        yield _proposal(each, EQUIVALENT_CLASS, names, uses, "nodes", examples)


def _by_name(
    names: list[str],
    uses: Integers,
    meaning_of: Callable[[str], Meaning],
    judge: Callable[[int, int, Meaning, Meaning], _Synonym],
) -> Iterator[_Synonym]:
    meanings = [meaning_of(short_name(name)) for name in names]
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for at in np.argsort(-uses, kind="stable").tolist():
        groups[meanings[at].core].append(at)
    for kept, *others in (group for core, group in groups.items() if core):
        for renamed in others:
            if (synonym := judge(renamed, kept, meanings[renamed], meanings[kept])).score >= 0.5:
                yield synonym


def _by_use(
    shared: Matrix, uses: Integers, is_reversed: bool, what: str, found: list[_Synonym]
) -> list[_Synonym]:
    """Those that nearly always occur together. No name is renamed twice, or both renamed and kept."""
    renamed = {each.renamed for each in found}
    kept = {each.kept for each in found}
    entries = shared.tocoo()
    overlap = entries.data / np.maximum(uses[entries.row], uses[entries.col])
    at = np.flatnonzero(
        (entries.data >= _MIN_SHARED) & (overlap >= _MIN_OVERLAP) & (entries.row != entries.col)
    )
    new = []
    for place in at[np.lexsort((entries.col[at], -uses[entries.col[at]]))].tolist():
        one = int(entries.row[place])
        other = int(entries.col[place])
        if one not in renamed | kept and other not in renamed:
            why = f"{int(entries.data[place]):,} of each {what}"
            new.append(_Synonym(one, other, is_reversed, 0.55, why))
            renamed.add(one)
            kept.add(other)
    return new


def _shared_pairs(graph: Graph) -> tuple[Matrix, Matrix]:
    """For each two relations, how many pairs of entities both join, in the same and in opposite ways."""
    relation, subject, target = graph.facts
    keys = np.minimum(subject, target).astype(np.int64) << 32 | np.maximum(subject, target)
    pairs, pair = np.unique(keys, return_inverse=True)
    shape = (len(graph.relations), len(pairs))
    up, down = (matrix(relation[some], pair[some], shape) for some in (subject < target, subject > target))
    across = up @ down.T
    return up @ up.T + down @ down.T, across + across.T


def _are_unlike(one: Matrix, other: Matrix) -> bool:
    """For two rows of length 1, either of which may be empty."""
    return bool(one.nnz and other.nnz and one.multiply(other).sum() < _MIN_LIKENESS)


def _proposal(
    synonym: _Synonym,
    predicate: str,
    names: list[str],
    uses: Integers,
    counted: str,
    examples: Callable[[int], tuple[str, ...]],
) -> Proposal:
    renamed = names[synonym.renamed]
    kept = names[synonym.kept]
    labels = {name: short_name(name) for name in (renamed, kept)}
    if labels[renamed] == labels[kept]:
        labels = {renamed: renamed, kept: kept}
    count = int(uses[synonym.renamed])
    reason = (
        f"{labels[renamed]} ({count:,} {counted if count > 1 else counted[:-1]}) {_WORDING[predicate]} "
        f"{labels[kept]} ({uses[synonym.kept]:,}): {synonym.why}"
    )
    return Proposal(
        "synonym",
        renamed,
        predicate,
        kept,
        round(synonym.score, 2),
        (Comparison(counted, examples(synonym.renamed), examples(synonym.kept), None, 0),),
        labels | {predicate: _WORDING[predicate]},
        reason=reason,
        constraint="s" + hashlib.sha256(json.dumps([counted, kept]).encode()).hexdigest()[:15],
        suggestion=kept,
        repair=_REPAIRS[predicate],
    )
