"""Creates the relationships of a chunk that the database lacks."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.graph.arrays import Flags, Ids, Longs, run_starts
from kbgraph.progress import Advance
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.import_chunk import Chunk
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.out_of_memory import in_parts_that_fit, write_unless_too_large
from kbgraph.store.graph.write_entities import WrittenNodes

# Larger transactions cost the server more for each link, mostly in garbage collection.
_BATCH_LINKS = 6_000
_BATCH_SUBJECTS = 20_000
_LINKS_OF_A_HUB = 200
# Neo4j locks a relationship's nodes when it commits. Each batch ends by locking KbMeta, so commits
# take turns and cannot deadlock, while the next batch is being prepared.
_WRITERS = 2


class _MiscountError(Exception):
    """Rolls back a transaction that did not create exactly what was asked for."""


def write_links(
    connection: Connection,
    chunk: Chunk,
    layout: Layout,
    nodes: WrittenNodes,
    advance: Advance,
    count: Callable[[int], None],
) -> None:
    """`count` is told how many links each transaction added."""
    subject, predicate, target = chunk.links
    predicates, kind = chunk.predicates.restricted_to(predicate)
    types = [layout.ensure_relationship_type(connection, name) for name in predicates]
    if len(set(types)) < len(types):
        # Where n10s is set to ignore namespaces, several predicates can have one type.
        first = np.array([types.index(token) for token in types], dtype=kind.dtype)
        subject, kind, target = np.unique(np.stack([subject, first[kind], target]), axis=1)
    links = np.stack([nodes.ids[subject], kind, nodes.ids[target]])

    could_exist = nodes.existed[subject] & nodes.existed[target]
    is_new = ~could_exist
    is_new[could_exist] = ~_are_stored(connection, links[:, could_exist], types)
    advance(int((~is_new).sum()))
    order = _nearby_first(subject[is_new], target[is_new], len(chunk.entities))
    links = links[:, is_new][:, order]

    def write_part(some: range) -> None:
        batch = links[:, some.start : some.stop]
        try:
            write_unless_too_large(connection, partial(_create, links=batch, types=types))
        except _MiscountError:
            write_unless_too_large(connection, partial(_create_type_by_type, links=batch, types=types))
        count(len(some))

    def write(start: int) -> int:
        batch = range(start, min(start + _BATCH_LINKS, links.shape[1]))
        in_parts_that_fit(batch, write_part)
        return len(batch)

    with ThreadPoolExecutor(_WRITERS) as pool:
        for written in pool.map(write, range(0, links.shape[1], _BATCH_LINKS)):
            advance(written)


def _nearby_first(subject: Ids, target: Ids, entities: int) -> Longs:
    """An order that keeps a neighbourhood's links together: each batch locks and rewrites all its nodes."""
    is_hub = np.bincount(np.append(subject, target), minlength=entities) > _LINKS_OF_A_HUB
    is_local = ~(is_hub[subject] | is_hub[target])
    leader = np.arange(entities, dtype=np.int32)
    np.minimum.at(leader, subject[is_local], target[is_local])
    np.minimum.at(leader, target[is_local], subject[is_local])
    leader = np.where(is_hub, -1, leader[leader])
    return np.argsort(np.maximum(leader[subject], leader[target]), kind="stable")


def _are_stored(connection: Connection, links: Longs, types: list[str]) -> Flags:
    """An amendment does not count: the user's own fact must survive its undo."""
    kind_of = {token: kind for kind, token in reversed(list(enumerate(types)))}
    subjects = np.unique(links[0]).tolist()
    stored = []
    for start in range(0, len(subjects), _BATCH_SUBJECTS):
        some = subjects[start : start + _BATCH_SUBJECTS]
        for row in connection.read(statement("read/links"), ids=some, amended=[False]):
            if row["type"] in kind_of:
                kinds = np.full(len(row["subjects"]), kind_of[row["type"]])
                stored.append(np.stack([row["subjects"], kinds, row["objects"]]))
    # The sort is stable, so a link that is stored comes after its twin.
    both = np.hstack([*stored, links])
    order = np.lexsort(both)
    is_repeat = np.empty(both.shape[1], dtype=np.bool_)
    is_repeat[order] = ~run_starts(*both[:, order])
    return is_repeat[both.shape[1] - links.shape[1] :]


def _create(transaction: Transaction, links: Longs, types: list[str]) -> None:
    subjects, kinds, objects = links.tolist()
    parameters = {"subjects": subjects, "kinds": kinds, "objects": objects, "types": types}
    if run(transaction, statement("import/create_links"), parameters)[0]["created"] != len(subjects):
        raise _MiscountError
    run(transaction, statement("import/next_revision"), {})


def _create_type_by_type(transaction: Transaction, links: Longs, types: list[str]) -> None:
    for kind in np.unique(links[1]):
        subjects, _, objects = links[:, links[1] == kind].tolist()
        query = statement("import/create_links_of_type", type=types[kind])
        if run(transaction, query, {"subjects": subjects, "objects": objects})[0]["created"] != len(subjects):
            raise KbgraphError("Some nodes were deleted during the import. Run it again to complete it.")
    run(transaction, statement("import/next_revision"), {})
