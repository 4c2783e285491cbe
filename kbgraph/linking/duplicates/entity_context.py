"""Compares what surrounds two entities: their neighbours, their descriptions and their embeddings."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, expand
from kbgraph.graph.graph import Graph
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.linking.sparse import Matrix, Singles, column_counts, matrix, scaled
from kbgraph.linking.text_features import split_words
from kbgraph.shards import Arrays, Executor, shard_function

_SHARD_SIZE = 20_000
_MAX_NEIGHBOURS = 200  # of a hub, only this many are compared
_EMBEDDED_AT_ONCE = 2_000
_PARTS = ("neighbours", "descriptions")


class ContextSimilarity(NamedTuple):
    """For each pair, from 0 to 1; NaN where one entity has nothing to compare."""

    neighbours: Floats
    descriptions: Floats
    embeddings: Floats  # 0 is as far apart as two entities usually are
    shared_neighbours: Floats  # how many


class EntityContext:
    """The surroundings of one group's entities, which are numbered from 0."""

    def __init__(
        self,
        graph: Graph,
        entities: Ids,
        *,
        without: Collection[int] = (),
        descriptions: pa.Array | None = None,
    ) -> None:
        """`without` are outgoing relations that are compared elsewhere. `descriptions` are in lower case."""
        self._count = len(entities)
        position = np.full(len(graph.entities), -1, np.int32)
        position[entities] = np.arange(len(entities))
        relation, subject, target = graph.facts
        outgoing = position[subject] >= 0
        incoming = position[target] >= 0
        inner = np.sort(
            [position[subject[outgoing & incoming]], position[target[outgoing & incoming]]], axis=0
        )
        self._related = CandidatePairs(*inner)
        outgoing &= ~np.isin(relation, list(without))
        self.neighbours = matrix(
            position[np.concatenate([subject[outgoing], target[incoming]])],
            np.concatenate([target[outgoing], subject[incoming]]),
            (len(entities), len(graph.entities)),
        )
        self._arrays = _packed("neighbours", self.neighbours)
        self._arrays |= _packed("descriptions", _words(descriptions, len(entities)))
        self._arrays["embeddings"] = self.embeddings = _embeddings(graph, position, len(entities))

    def are_related(self, pairs: CandidatePairs) -> Flags:
        """Whether a relationship joins the two."""
        return CandidatePairs(np.minimum(*pairs), np.maximum(*pairs)).are_among(self._related)

    def compare(self, pairs: CandidatePairs, executor: Executor | None = None) -> ContextSimilarity:
        if not (self.neighbours.nnz or self.embeddings.size or len(self._arrays["descriptions_items"])):
            return ContextSimilarity(*np.full((4, pairs.size), np.nan, np.float32))
        starts = range(0, max(pairs.size, 1), _SHARD_SIZE)
        shards = [pairs.where(slice(at, at + _SHARD_SIZE))._asdict() for at in starts]
        if executor:
            results = list(executor.map(compare_contexts, self._arrays, shards))
        else:
            results = [compare_contexts(self._arrays, shard) for shard in shards]
        return ContextSimilarity(
            *(np.concatenate([each[name] for each in results]) for name in ContextSimilarity._fields)
        )


@shard_function
def compare_contexts(arrays: Arrays, shard: Arrays) -> Arrays:
    rows = shard["rows"]
    columns = shard["columns"]
    found: Arrays = {"embeddings": embedding_cosines(arrays["embeddings"], rows, columns)}
    for part in _PARTS:
        starts, items, weights = (arrays[f"{part}_{each}"] for each in ("starts", "items", "weights"))
        found[part], found[f"shared_{part}"] = _cosines(starts, items, weights, rows, columns)
    return found


def embedding_cosines(vectors: Singles, rows: Ids, columns: Ids) -> Singles:
    """From 0 to 1, or NaN where one has no vector."""
    cosines = np.full(len(rows), np.nan, np.float32)
    for first in range(0, len(rows) if vectors.size else 0, _EMBEDDED_AT_ONCE):
        some = slice(first, first + _EMBEDDED_AT_ONCE)
        cosines[some] = np.einsum("ij,ij->i", vectors[rows[some]], vectors[columns[some]]).clip(0, 1)
    return cosines


def _cosines(starts: Longs, items: Ids, weights: Singles, rows: Ids, columns: Ids) -> tuple[Floats, Floats]:
    my_pair, mine = expand(starts[rows], np.minimum(starts[rows + 1], starts[rows] + _MAX_NEIGHBOURS))
    their_pair, theirs = expand(
        starts[columns], np.minimum(starts[columns + 1], starts[columns] + _MAX_NEIGHBOURS)
    )
    # Both are in ascending order. The last key matches nothing, and ends every search.
    keys = np.append(their_pair << 32 | items[theirs], np.iinfo(np.int64).max)
    asked = my_pair << 32 | items[mine]
    at = np.searchsorted(keys, asked)
    is_shared = keys[at] == asked
    products = weights[mine[is_shared]] * weights[theirs[at[is_shared]]]
    both_have = (starts[rows + 1] > starts[rows]) & (starts[columns + 1] > starts[columns])
    cosines = np.where(both_have, np.bincount(my_pair[is_shared], products, len(rows)).clip(max=1), np.nan)
    return cosines.astype(np.float32), np.bincount(my_pair[is_shared], minlength=len(rows)).astype(np.float32)


def _packed(name: str, held: Matrix) -> Arrays:
    """Rows of nearly length 1, in which an item counts by its rarity. One common item makes a short row."""
    rarity = np.log((held.shape[0] + 1) / np.maximum(column_counts(held), 1))
    weighted = scaled(held, rarity)
    lengths = np.sqrt(weighted.power(2).sum(axis=1) + np.log(held.shape[0] + 1) ** 2 / 2)
    weighted.data /= np.repeat(lengths, np.diff(weighted.indptr))
    parts = {"starts": weighted.indptr.astype(np.int64), "items": weighted.indices, "weights": weighted.data}
    return {f"{name}_{part}": array for part, array in parts.items()}


def _words(texts: pa.Array | None, count: int) -> Matrix:
    if texts is None:
        return matrix(np.zeros(0, np.int32), np.zeros(0, np.int32), (count, 1))
    owner, words = split_words(texts, at_digits=False)
    encoded = words.dictionary_encode()
    return matrix(owner, encoded.indices.to_numpy(), (count, len(encoded.dictionary) + 1))


def _embeddings(graph: Graph, position: Ids, count: int) -> Singles:
    """Those of the property that most of the group have, centred and of length 1; NaN for none."""
    properties = graph.property_graph.embeddings.values() if graph.property_graph else ()
    best = max(properties, key=lambda each: np.count_nonzero(position[each.entities] >= 0), default=None)
    if best is None or np.count_nonzero(is_mine := position[best.entities] >= 0) < 3:
        return np.zeros((count, 0), np.float32)
    mine = np.nan_to_num(best.vectors[is_mine], posinf=0, neginf=0)
    mine -= mine.mean(axis=0)
    vectors = np.full((count, mine.shape[1]), np.nan, np.float32)
    vectors[position[best.entities[is_mine]]] = mine / np.maximum(np.linalg.norm(mine, axis=1), 1e-9)[:, None]
    return vectors
