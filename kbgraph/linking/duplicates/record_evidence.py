"""Puts the comparison of two records into words, and their values side by side."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from kbgraph.graph.arrays import Floats, Integers, row_numbers
from kbgraph.linking.attributes import shown
from kbgraph.linking.duplicates.comparison_levels import CLOSE, DIFFERENT, ELSEWHERE, EQUAL, PARTIAL, SIMILAR
from kbgraph.linking.duplicates.pair_scores import PairEvidence
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.proposals.proposal import Comparison, Reason

_SIMILARITY = (None, 1.0, 0.9, 0.7, 0.6, 0.4, 0.0)  # by level
_CLAUSES = (
    ("equal in", (EQUAL,)),
    ("similar in", (CLOSE, SIMILAR, ELSEWHERE)),
    ("different in", (PARTIAL, DIFFERENT)),
)
_NAMED_FIELDS = 3


def record_evidence(
    fields: list[Field],
    context_names: Sequence[str],
    pairs: CandidatePairs,
    levels: Integers,
    weights: Floats,
    objections: list[tuple[str, ...]],
) -> list[PairEvidence]:
    """`levels` and `weights` have a row for each field, and then one for each part of the context."""
    count = len(fields)
    names = [each.name for each in fields]
    # A field that two others repeat is taken off twice, but equal values never speak against a pair.
    shares = np.where(levels == EQUAL, weights.clip(min=0), weights)[:count].astype(np.float64)
    shares = (shares / np.maximum(np.abs(shares).sum(axis=0), 1e-9)).round(2)
    columns = [_comparisons(*each, pairs) for each in zip(fields, levels, shares, strict=False)]
    sentence = cache(lambda pattern: _sentence(names, pattern))
    return [
        PairEvidence(
            sentence(tuple(pattern)),
            tuple(filter(None, map(compared.__getitem__, order))),
            tuple(
                Reason(f"their {name}", weight)
                for name, weight in zip(context_names, context, strict=True)
                if abs(weight) >= 0.1
            ),
            against,
        )
        for compared, order, pattern, context, against in zip(
            zip(*columns, strict=True),
            np.argsort(-np.abs(shares), axis=0, kind="stable").T.tolist(),
            levels[:count].T.tolist(),
            weights[count:].astype(np.float64).round(2).T.tolist(),
            objections,
            strict=True,
        )
    ]


def _comparisons(
    field: Field, levels: Integers, shares: Floats, pairs: CandidatePairs
) -> list[Comparison | None]:
    """Equal ones are one object: most members of a cluster have the same values."""
    encoded = field.written.fill_null("").take(np.concatenate(pairs)).dictionary_encode()
    values = [
        (text,) if text else () for text in shown(encoded.dictionary, np.arange(len(encoded.dictionary)))
    ]
    table = np.column_stack(
        [*np.split(encoded.indices.to_numpy(), 2), levels, np.round(shares * 100).astype(np.int64)]
    )
    numbers = row_numbers(table)
    made = [
        Comparison(field.name, values[mine], values[theirs], _SIMILARITY[level], share / 100)
        if values[mine] or values[theirs]
        else None
        for mine, theirs, level, share in table[np.unique(numbers, return_index=True)[1]].tolist()
    ]
    return [made[each] for each in numbers.tolist()]


def _sentence(names: list[str], levels: tuple[int, ...]) -> str:
    """Such as "The two are equal in name and born, and different in city"."""
    clauses = []
    for words, wanted in _CLAUSES:
        if some := [name for name, level in zip(names, levels, strict=True) if level in wanted]:
            if len(some) > _NAMED_FIELDS + 1:
                some[_NAMED_FIELDS:] = [f"{len(some) - _NAMED_FIELDS} more"]
            clauses.append(f"{words} {_listed(some, ' and ')}")
    return f"The two are {_listed(clauses, ', and ')}" if clauses else "The two have no property in common"


def _listed(items: list[str], last: str) -> str:
    return last.join(filter(None, [", ".join(items[:-1]), items[-1]]))
