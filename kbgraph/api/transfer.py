"""Triples into the database and out of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, BinaryIO

from kbgraph.api.session import Backend
from kbgraph.errors import InputError

if TYPE_CHECKING:
    from kbgraph.formats.triple_sources import Source
    from kbgraph.runs.import_export import ImportSummary


class Transfer(Backend):
    def import_triples(
        self,
        triples: Source | Iterable[Source],
        *,
        type_predicates: Collection[str] = (),
        loader: str = "kbgraph",
    ) -> ImportSummary:
        """Add what the database lacks. If any source cannot be read, nothing is written.

        The `loader` "rdflib-neo4j" writes through that library, which loses some literals.
        """
        if loader == "rdflib-neo4j":
            from kbgraph.runs.rdflib_import import import_with_rdflib

            with self._stack.supervised():
                return import_with_rdflib(lambda: self._connection, triples, type_predicates=type_predicates)
        if loader != "kbgraph":
            raise InputError(f"There is no loader {loader!r}. Choose kbgraph or rdflib-neo4j.")
        from kbgraph.runs.import_export import import_sources

        is_up = self._stack.neo4j_is_running()
        connection = self._connection if is_up else lambda: self._connection
        with self._stack.supervised():
            return import_sources(connection, triples, type_predicates=type_predicates)

    def export(self, stream: BinaryIO, *, format: str = "nt", amendments: bool = False) -> int:
        """Write every triple, or only the accepted amendments, as nt, ttl or tsv. Returns how many."""
        from kbgraph.runs.import_export import export

        return export(self._connection, stream, format=format, amendments=amendments)
