"""Gives gaps their likely value, by the object rules of Abedjan and Naumann.

If all 40 other songs on an album have one record label, so has the song that lacks it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kbgraph.graph.arrays import Ids, Longs, run_starts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.association import OBJECT
from kbgraph.rules.clause import short_literal

# Accepting a gap writes its value, so a rule needs 18 cases without an exception, or more with a few.
_MIN_CONFIDENCE = 0.9
_SMOOTHING = 2


class _Completion(NamedTuple):
    """The rule that completes one node. It names its two sides by rows of `Triples`."""

    subject: int
    given: int  # the node's own statement
    value: int  # another node's statement of the predicate that this one lacks
    support: int
    cases: int


def with_likely_values(context: Context, findings: Sequence[Proposal]) -> list[Proposal]:
    """The same findings, in which a gap without a value has one if a confident rule gives it."""
    graph = context.snapshot.graph
    open_gaps = defaultdict(list)
    for position, each in enumerate(findings):
        if each.kind == "gap" and not each.object and each.repair:
            open_gaps[each.repair.target, each.predicate].append(position)
    completed = list(findings)
    if not any(target in ("property", "relationship") for target, _ in open_gaps):
        return completed
    triples = Triples(graph)
    attribute_of = {graph.key_as_written(name): name for name in graph.attributes}
    is_fact = np.arange(len(triples.subject)) < len(graph.facts.subject)
    for (target, predicate), positions in open_gaps.items():
        name = {"relationship": predicate, "property": attribute_of.get(predicate)}.get(target)
        if name is None or name not in triples.predicates:
            continue
        has_predicate = triples.predicate == triples.predicates.id_of(name)
        stated = np.flatnonzero(has_predicate & (is_fact == (target == "relationship")))
        subjects = graph.entities.ids_of(findings[position].subject for position in positions)
        found = {each.subject: each for each in _completions(triples, stated, subjects)}
        for position, subject in zip(positions, subjects.tolist(), strict=True):
            if subject in found:
                completed[position] = _filled(context.snapshot, triples, findings[position], found[subject])
    return completed


def _completions(triples: Triples, stated: Longs, subjects: Ids) -> Iterator[_Completion]:
    """For each of the subjects, its best confident rule towards the objects of the `stated` rows."""
    own = np.flatnonzero(np.isin(triples.subject, subjects))
    if not (len(own) and len(stated)):
        return
    item_of_row = triples.predicate.astype(np.int64) << 32 | triples.object
    items, own_item = np.unique(item_of_row[own], return_inverse=True)
    shared = np.flatnonzero(np.isin(triples.subject, triples.subject[stated]) & np.isin(item_of_row, items))
    item = np.searchsorted(items, item_of_row[shared])
    _, example, value = np.unique(triples.object[stated], return_index=True, return_inverse=True)

    def by_subject(rows: Longs, columns: Longs, width: int) -> sparse.csr_array:
        entries = np.ones(len(rows), dtype=np.int32)
        return sparse.csr_array((entries, (triples.subject[rows], columns)), (triples.entity_count, width))

    together = (by_subject(shared, item, len(items)).T @ by_subject(stated, value, len(example))).tocoo()
    cases = np.bincount(item, minlength=len(items))
    order = np.lexsort((together.col, -together.data, together.row))
    best = order[run_starts(together.row[order])]
    support, best_value = np.zeros((2, len(items)), dtype=np.int64)
    support[together.row[best]] = together.data[best]
    best_value[together.row[best]] = stated[example[together.col[best]]]

    confidence = (support / (cases + _SMOOTHING))[own_item]
    is_loop = triples.object[best_value[own_item]] == triples.subject[own]
    order = np.lexsort((-confidence, triples.subject[own]))
    order = order[(confidence[order] >= _MIN_CONFIDENCE) & ~is_loop[order]]
    for at in order[run_starts(triples.subject[own[order]])].tolist():
        chosen = own_item[at]
        fields = (triples.subject[own[at]], own[at], best_value[chosen], support[chosen], cases[chosen])
        yield _Completion(*map(int, fields))


def _filled(snapshot: Snapshot, triples: Triples, gap: Proposal, completion: _Completion) -> Proposal:
    repair = gap.repair
    assert repair is not None
    graph = snapshot.graph
    fact_count = len(graph.facts.subject)
    rows = [completion.given, completion.value]
    names = triples.names(OBJECT, triples.object[rows])
    given_predicate = graph.key_as_written(triples.predicates[triples.predicate[completion.given]])
    labels = snapshot.labels.of([given_predicate, *names])
    given, likely = (
        labels[name] if row < fact_count else short_literal(name)
        for row, name in zip(rows, names, strict=True)
    )
    reason = (
        f"{gap.reason.rstrip('.')}, and {completion.support:,} of the {completion.cases:,} others "
        f"with {labels[given_predicate]} {given} have {likely}"
    )
    value = names[1]
    if completion.value < fact_count:
        gap = replace(gap, labels={**gap.labels, **({value: likely} if likely != value else {})})
    else:
        [literal] = graph.literals.text.slice(completion.value - fact_count, 1).to_pylist()
        value = literal["object"]
        datatype = literal["datatype"]
        repair = replace(repair, datatype=datatype, suggestion_datatype=datatype)
        gap = replace(gap, repair=replace(repair, language=literal["language"] or None))
    return replace(gap, object=value, suggestion=value, reason=reason)
