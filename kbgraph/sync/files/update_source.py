"""Makes the graph hold what one source states now, in place of what it stated before."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.file_options import File
from kbgraph.formats.predicate_limit import PredicateLimit
from kbgraph.formats.property_graphs.property_graph import PropertyGraph
from kbgraph.graph.hashes import is_in, row_hashes
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.statements import STATEMENTS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.delete_statements import are_stored, delete_statements
from kbgraph.store.graph.import_property_graph import add_property_graph
from kbgraph.store.graph.import_statements import Vocabulary, add_statements
from kbgraph.store.graph.layout import Layout
from kbgraph.store.schema import check_format, ensure_schema
from kbgraph.store.sync import source_records as records
from kbgraph.sync.files.blank_nodes import with_stable_blank_nodes

_log = logging.getLogger("kbgraph")

# A deletion needs confirming if it takes all of a source's statements, or both of these.
_MASS_SHARE = 0.3
_MASS_COUNT = 20


class SourceContents(NamedTuple):
    """What a source file or folder states now."""

    statements: pa.Table
    files: Mapping[str, pa.Array]  # the entities that each file describes
    nodes: PropertyGraph | None = None


class SourceUpdater:
    """Adds one source's new statements to the graph, and deletes those that it no longer states."""

    def __init__(self, connection: Connection, source: File, path: str, options: ReadOptions) -> None:
        self._connection = connection
        self._source = source
        self._type_predicates = options.type_predicates
        self._path = records.storable_path(path)
        self._stamps = records.source_stamps(connection) if check_format(connection) else {}

    def holds(self, stamp: str) -> bool:
        return self._stamps.get(self._path) == stamp

    def read(self) -> SourceContents:
        """A known source may have been emptied. That is a deletion, not a fault."""
        is_known = self._path in self._stamps
        origins = EntityOrigins([replace(self._source, allow_empty=True) if is_known else self._source])
        statements = pa.concat_tables([STATEMENTS.empty_table(), *origins.statements()])
        return SourceContents(statements, origins.described(), origins.nodes.graph())

    def apply(self, contents: SourceContents, stamp: str, *, confirm_deletions: bool) -> tuple[int, int]:
        """Returns how many statements the graph gained and lost."""
        connection = self._connection
        path = self._path
        ensure_schema(connection)
        before = connection.in_read(partial(records.SourceRecord.read, path=path))
        now = with_stable_blank_nodes(contents.statements, before.table)
        hashes, first = np.unique(row_hashes(now), return_index=True)
        order = np.argsort(first)
        now = now.take(first[order])
        hashes = hashes[order]

        others = [
            connection.in_read(partial(records.SourceRecord.read, path=each))
            for each in self._stamps
            if each != path
        ]
        is_leaving = ~is_in(before.hashes, hashes) & ~before.shared
        for other in others:
            is_leaving &= ~is_in(before.hashes, other.hashes)
        if not confirm_deletions:
            self._refuse_mass_deletion(int(is_leaving.sum()), len(before.hashes))
        is_new = ~is_in(hashes, before.hashes)
        was_interrupted = path in self._stamps and self._stamps[path] is None
        missing = now if was_interrupted else now.filter(is_new)
        vocabulary = self._vocabulary(missing)

        removed = self._delete() if was_interrupted else 0
        shared = is_in(hashes, before.hashes[before.shared])
        if not self._is_the_only_import(contents):
            is_foreign = is_new.copy()
            for other in others:
                is_foreign &= ~is_in(hashes, other.hashes[~other.shared])
            shared[is_foreign] = are_stored(connection, now.filter(is_foreign))
        record = now.append_column("shared", pa.array(shared))
        records.begin_sync(connection, path, record, before.table.filter(is_leaving))
        # Adding comes first, so that an entity whose only statement is replaced keeps its node.
        added = (
            add_statements(connection, vocabulary, lambda: [missing], contents.files) if len(missing) else 0
        )
        removed += self._delete()
        if contents.nodes:
            added += self._add_nodes(contents.nodes)
        records.finish_sync(connection, path, stamp)
        return added, removed

    def _add_nodes(self, graph: PropertyGraph) -> int:
        """Nothing says which of the database's nodes came from the file, so none can be taken back."""
        _log.warning(
            "%s holds a property graph, so sync adds what is new in it, and never deletes or overwrites.",
            self._source,
        )
        return add_property_graph(self._connection, graph).statements

    def _refuse_mass_deletion(self, leaving: int, stated: int) -> None:
        if 0 < leaving == stated or leaving > max(_MASS_COUNT, _MASS_SHARE * stated):
            raise InputError(
                f"{self._source}: syncing would delete {leaving:,} of its {stated:,} triples, so nothing was "
                "changed. If that is right, sync with --confirm-deletions."
            )

    def _is_the_only_import(self, contents: SourceContents) -> bool:
        """Whether a new source is what the graph was imported from. It then takes its statements over."""
        if self._stamps:
            return False
        imported = records.imported_files(self._connection)
        return bool(imported) and imported <= contents.files.keys()

    def _vocabulary(self, statements: pa.Table) -> Vocabulary:
        layout = Layout.load(self._connection)
        types = {*self._type_predicates, *layout.type_predicates}
        vocabulary = Vocabulary(tuple(types), limited=PredicateLimit([self._source]))
        vocabulary.add(statements)
        for name in sorted(set(self._type_predicates) - vocabulary.predicates - set(layout.type_predicates)):
            if layout.relationship_type(name) is None:
                raise InputError(f"No triple has the type predicate {name}. Nothing was synced.")
        return vocabulary

    def _delete(self) -> int:
        layout = Layout.load(self._connection)
        return records.apply_deletions(
            self._connection, self._path, partial(delete_statements, layout=layout)
        )
