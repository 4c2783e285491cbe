"""An inverted index that finds each entity's likeliest partners at a fixed cost for each."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, Integers, Longs
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.linking.sparse import Matrix, Rows, Singles, column_counts, matrix, row_of_entries, rows_of

_MAX_POSTINGS = 1500  # postings read for one query, rarest keys first
_SHORTLIST = 40  # of those, how many get their full score


class Hits(NamedTuple):
    """The results of a search.

    A row for each query, best first. Where there are too few, `entity` is -1 and `score` 0.
    """

    entity: Ids
    score: Singles

    def pairs(self) -> tuple[Longs, Ids]:
        query, place = np.nonzero(self.entity >= 0)
        return query, self.entity[query, place]


class _Scratch(NamedTuple):
    partial: Singles  # for each document; 0 between queries
    touched: Ids
    query: Singles  # for each key; 0 between queries
    shortlist: Ids
    shortlist_scores: Singles


def search(queries: Matrix, documents: Matrix, count: int) -> Hits:
    """For each row of `queries`, about the `count` rows of `documents` with the highest dot product."""
    lengths = column_counts(documents)
    shared = np.flatnonzero((lengths > 0) & (column_counts(queries) > 0))
    rank = np.full(len(lengths), -1)
    rank[shared[np.argsort(lengths[shared], kind="stable")]] = np.arange(len(shared))
    queries, documents = (_renumbered(each, rank, len(shared)) for each in (queries, documents))
    shape = (queries.shape[0], count)
    hits = Hits(np.full(shape, -1, np.int32), np.zeros(shape, np.float32))
    scratch = _Scratch(
        np.zeros(documents.shape[0], np.float32),
        np.zeros(_MAX_POSTINGS, np.int32),
        np.zeros(len(shared), np.float32),
        np.zeros(_SHORTLIST, np.int32),
        np.zeros(_SHORTLIST, np.float32),
    )
    _search(rows_of(queries), rows_of(documents), rows_of(documents.T.tocsr()), scratch, hits)
    return hits


def _renumbered(keys: Matrix, rank: Integers, count: int) -> Matrix:
    kept = rank[keys.indices] >= 0
    return matrix(
        row_of_entries(keys)[kept], rank[keys.indices[kept]], (keys.shape[0], count), keys.data[kept]
    )


@kernel
def _search(queries: Rows, documents: Rows, postings: Rows, scratch: _Scratch, hits: Hits) -> None:
    """Keys are numbered from rare to common, so the budget goes to the keys that tell most."""
    partial, touched, weight_of, shortlist, shortlist_scores = scratch
    for query in range(len(queries.starts) - 1):
        first = queries.starts[query]
        last = queries.starts[query + 1]
        budget = len(touched)
        found = 0
        for at in range(first, last):
            key = queries.items[at]
            weight_of[key] = queries.weights[at]
            start = postings.starts[key]
            end = postings.starts[key + 1]
            if end - start > budget and found:
                continue
            end = min(end, start + budget)
            budget -= end - start
            for posting in range(start, end):
                document = postings.items[posting]
                if partial[document] == 0:
                    touched[found] = document
                    found += 1
                partial[document] += queries.weights[at] * postings.weights[posting]

        for place in range(len(shortlist)):
            shortlist_scores[place] = 0
        for place in range(found):
            _insert(shortlist, shortlist_scores, touched[place], partial[touched[place]])
            partial[touched[place]] = 0
        for place in range(len(shortlist)):
            if shortlist_scores[place] > 0:
                document = shortlist[place]
                score = np.float32(0)
                for at in range(documents.starts[document], documents.starts[document + 1]):
                    score += weight_of[documents.items[at]] * documents.weights[at]
                _insert(hits.entity[query], hits.score[query], document, score)
        for at in range(first, last):
            weight_of[queries.items[at]] = 0


@inlined
def _insert(best: Ids, scores: Floats, document: int, score: np.float32) -> None:
    place = len(best) - 1
    if score > scores[place]:
        while place and score > scores[place - 1]:
            best[place] = best[place - 1]
            scores[place] = scores[place - 1]
            place -= 1
        best[place] = document
        scores[place] = score
