"""Gives each entity of a chunk its node, with its labels and literals."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kbgraph.cypher import statement
from kbgraph.formats.terms import Literal
from kbgraph.graph.arrays import Flags, Longs
from kbgraph.progress import Advance
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.import_chunk import Chunk
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.out_of_memory import in_parts_that_fit, write_unless_too_large
from kbgraph.store.graph.read_properties import stored_literals
from kbgraph.store.graph.token_map import TokenMap

_BATCH_ENTITIES = 5_000
_BATCH_BYTES = 1 << 23
# Batches share no node, so they cannot deadlock.
_WRITERS = 2

_LiteralsByKey = dict[str, set[Literal]]


@dataclass(frozen=True)
class WrittenNodes:
    """For each entity of a chunk: its node's internal id, and whether the node was there before."""

    ids: Longs
    existed: Flags
    literals_added: int


def write_entities(
    connection: Connection,
    chunk: Chunk,
    token_map: TokenMap,
    tokens: Mapping[str, str],
    labels: Mapping[int, list[str]],
    advance: Advance,
    count: Callable[[int], None],
) -> WrittenNodes:
    """`count` is told how many literals each transaction added."""
    is_first_import = not connection.read(statement("import/count_entities"))[0]["entities"]

    def write(entities: range) -> WrittenNodes:
        batch = _Batch(chunk, entities, token_map, tokens, labels)
        nodes = write_unless_too_large(connection, partial(batch.write, all_new=is_first_import))
        count(nodes.literals_added)
        return nodes

    parts = []
    with ThreadPoolExecutor(_WRITERS) as pool:
        batches = chunk.entity_batches(_BATCH_ENTITIES, _BATCH_BYTES)
        for written in pool.map(partial(in_parts_that_fit, write=write), batches):
            parts += written
            # Not in the batch itself, where the lock on KbMeta would make the commits take turns.
            if not all(part.existed.all() for part in written):
                connection.write(statement("import/next_revision"))
            advance(sum(len(part.ids) for part in written))
    return WrittenNodes(
        np.concatenate([part.ids for part in parts]),
        np.concatenate([part.existed for part in parts]),
        sum(part.literals_added for part in parts),
    )


class _Batch:
    """The entities of one transaction, by their position in it."""

    def __init__(
        self,
        chunk: Chunk,
        entities: range,
        token_map: TokenMap,
        tokens: Mapping[str, str],
        labels: Mapping[int, list[str]],
    ) -> None:
        self._token_map = token_map
        self._names = chunk.entities.take(entities)
        self._keys = [Layout.key_of(name) for name in self._names]
        self._files = chunk.files(entities)
        self._labels = [labels.get(entity, []) for entity in entities]
        self._literals: dict[int, _LiteralsByKey] = defaultdict(lambda: defaultdict(set))
        for entity, predicate, text, datatype, language in chunk.literal_rows(entities):
            self._literals[entity - entities.start][tokens[predicate]].add(Literal(text, datatype, language))
        self._are_bare = not (self._literals or any(self._labels)) and self._keys == self._names

    def write(self, transaction: Transaction, *, all_new: bool) -> WrittenNodes:
        ids = np.full(len(self._keys), -1, dtype=np.int64)
        if not all_new:
            found = run(transaction, statement("import/find_entities"), {"keys": self._keys})[0]
            ids[found["positions"]] = found["ids"]
        existed = ids >= 0
        old = np.flatnonzero(existed).tolist()
        new = np.flatnonzero(~existed).tolist()

        position_of = {int(ids[at]): at for at in old if self._labels[at] or at in self._literals}
        if files := [[int(ids[at]), self._files[at]] for at in old if self._files[at]]:
            run(transaction, statement("import/record_files"), {"files": files})
        changes, added = self._changes(transaction, position_of) if position_of else ([], 0)
        if changes:
            run(transaction, statement("import/update_entities"), {"changes": changes})
            run(transaction, statement("import/next_revision"), {})
        if new and self._are_bare:
            columns = {"keys": [self._keys[at] for at in new], "files": [self._files[at] for at in new]}
            ids[new] = run(transaction, statement("import/create_bare_entities"), columns)[0]["ids"]
        elif new:
            parameters = {
                "properties": [self._properties(at) for at in new],
                "labels": [self._labels[at] for at in new],
            }
            ids[new] = run(transaction, statement("import/create_entities"), parameters)[0]["ids"]
            added += sum(len(some) for at in new for some in self._literals.get(at, {}).values())
        return WrittenNodes(ids, existed, added)

    def _properties(self, at: int) -> dict[str, Any]:
        properties: dict[str, Any] = {"uri": self._keys[at]}
        if self._keys[at] != self._names[at]:
            properties["kb_uri"] = self._names[at]
        if self._files[at]:
            properties["kb_file"] = self._files[at]
        if at not in self._literals:
            return properties
        for key, literals in self._literals[at].items():
            properties |= self._token_map.properties_for(key, literals)
        return {key: value for key, value in properties.items() if value is not None}

    def _changes(self, transaction: Transaction, position_of: dict[int, int]) -> tuple[list[Any], int]:
        """What existing nodes lack, and how many literals that is."""
        described = run(transaction, statement("import/describe_entities"), {"ids": list(position_of)})
        wanted = {(node, key) for node, at in position_of.items() for key in self._literals.get(at, {})}
        stored = stored_literals(transaction, self._token_map, wanted)
        changes = []
        added = 0
        for node, labels, _ in described[0]["nodes"]:
            at = position_of[node]
            properties: dict[str, Any] = {}
            for key, literals in self._literals.get(at, {}).items():
                present = stored.get((node, key), set())
                if missing := literals - present:
                    properties |= self._token_map.properties_for(key, present | missing)
                    added += len(missing)
            new_labels = [label for label in self._labels[at] if label not in labels]
            if new_labels or properties:
                changes.append([node, new_labels, properties])
        return changes, added
