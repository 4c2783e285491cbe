"""Decides which tables hold nodes or relationships, and which hold triples.

A table's header may say so by itself. Otherwise it depends on the files that are given with it.
"""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import PurePath
from typing import Literal, NamedTuple

from kbgraph.errors import InputError
from kbgraph.formats.detect import detect_format
from kbgraph.formats.file_options import as_file
from kbgraph.formats.folders_and_zips import files_in
from kbgraph.formats.input_file import InputFile, local_path
from kbgraph.formats.property_graphs import graphrag
from kbgraph.formats.property_graphs.admin_csv import is_admin_header
from kbgraph.formats.property_graphs.apoc_csv import is_apoc_header
from kbgraph.formats.property_graphs.file_names import names_edges, names_nodes, telling_words
from kbgraph.formats.property_graphs.record_tables import end_columns, id_column
from kbgraph.formats.property_graphs.table_rows import first_rows, separators_of
from kbgraph.formats.tables.headers import role_of as part_titled

TABLE_KINDS = ("table", "parquet", "xlsx")

Role = Literal["apoc", "admin", "entities", "relationships", "nodes", "edges", "other"]


class Table(NamedTuple):
    """The top of a table, and the role that this gives it if other files agree."""

    name: str
    titles: list[str]
    has_rows: bool
    delimiter: str
    role: Role


class TableRoles:
    """Knows the tables among the sources of one command. It looks at them only when it is asked."""

    def __init__(self, sources: Sequence[object]) -> None:
        self._paths = [as_file(source) for source in sources if isinstance(source, str | os.PathLike)]

    def role_of(self, file: InputFile, kind: str) -> Role | None:
        """None for a table of triples."""
        is_alone = self._is_alone(file)
        if kind == "xlsx" and not file.options.nodes and is_alone:
            return None
        table = _table_of(file, kind)
        if table is None:
            return None
        if table.role in ("apoc", "admin", "entities", "relationships"):
            return table.role
        others = (
            set() if is_alone else set(self._role_counts - Counter([table.role] * (file.name != "stdin")))
        )
        if file.options.nodes:
            if file.options.columns and is_alone:
                raise file.error("--columns chooses the columns of triples, and --nodes reads all. Give one")
            return "edges" if table.role == "edges" and others - {"edges"} else "nodes"
        if table.role == "edges" and "nodes" in others:
            return "edges"
        if table.role == "nodes" and "edges" in others:
            return "nodes"
        for header in filter(_is_header_file, self._tables if "admin" in others else ()):
            if len(header.titles) == len(table.titles) and not self.has_data_files(header.name):
                raise file.error(
                    f"this may hold the rows for {header.name}. If so, list it right after that file, or "
                    "name them alike, as movies_header.csv and movies.csv"
                )
        return None

    def header_for(self, file: InputFile) -> Table | None:
        """The file that has only a neo4j-admin header, if `file` has the rows that go with it.

        They are paired by name: movies_header.csv and movies-part1.csv. Failing that, a header goes with
        the files that are listed after it.
        """
        return None if self._is_alone(file) else self._headers.get(file.name)

    def has_data_files(self, header: str) -> bool:
        return any(table.name == header for table in self._headers.values())

    @cached_property
    def _headers(self) -> dict[str, Table]:
        headers = list(filter(_is_header_file, self._tables))
        others = [table for table in self._tables if headers and table.role not in ("admin", "apoc")]
        return {table.name: header for table in others if (header := self._header_of(table, headers))}

    def _header_of(self, own: Table, headers: list[Table]) -> Table | None:
        words = _lowered_words(own.name)
        beside = [table for table in headers if PurePath(table.name).parent == PurePath(own.name).parent]
        named = [table for table in beside if (stem := _lowered_words(table.name)) == words[: len(stem)]]
        if named := [table for table in named if _lowered_words(table.name) or len(beside) == 1]:
            return max(named, key=lambda table: len(_lowered_words(table.name)))
        listed = [os.fspath(path) for path in self._paths]
        earlier = [table for table in self._tables[: self._tables.index(own)] if table.role == "admin"]
        is_next = earlier and _is_header_file(earlier[-1]) and earlier[-1].name in listed
        return earlier[-1] if is_next and len(own.titles) == len(earlier[-1].titles) else None

    def is_graphrag_extra(self, file: InputFile) -> bool:
        """GraphRAG's folder also has communities, texts, statistics and the same graph as GraphML."""
        if self._is_alone(file):
            return False
        if self._graphrag_folders.isdisjoint(PurePath(file.name).parents):
            return False
        own = next((table for table in self._tables if table.name == file.name), None)
        if own and own.role in ("entities", "relationships"):
            return False
        is_listed = file.name in map(os.fspath, self._paths)
        return not is_listed or bool(own and "human_readable_id" in own.titles)

    @cached_property
    def _graphrag_folders(self) -> set[PurePath]:
        return {PurePath(table.name).parent for table in self._tables if table.role == "entities"}

    @cached_property
    def _role_counts(self) -> Counter[Role]:
        return Counter(table.role for table in self._tables)

    def _is_alone(self, file: InputFile) -> bool:
        return len(self._paths) == 1 and file.name in (os.fspath(self._paths[0]), "stdin")

    @cached_property
    def _tables(self) -> list[Table]:
        return list(self._survey())

    def _survey(self) -> Iterator[Table]:
        """Stdin and pipes can be read only once. Faults are left for the reading itself to report."""
        for path in self._paths:
            with suppress(InputError, OSError):
                place = local_path(os.fspath(path))
                if os.fspath(path) != "-" and (place.is_file() or place.is_dir()):
                    for _, file in files_in(path, quiet=True):
                        with suppress(InputError):
                            if (kind := detect_format(file)) in (*TABLE_KINDS, "tuples"):
                                yield from filter(None, [_table_of(file, kind)])


def _table_of(file: InputFile, kind: str) -> Table | None:
    try:
        rows = first_rows(file.quiet_copy(), kind)
    except InputError:
        if file.options.nodes:
            raise
        return None
    if not rows:
        return None
    titles = rows[0].cells
    delimiter = separators_of(file).delimiter if kind not in ("parquet", "xlsx") else ""
    return Table(file.name, titles, len(rows) > 1, delimiter, _role_by_header(file, kind, titles))


def _role_by_header(file: InputFile, kind: str, titles: list[str]) -> Role:
    chosen = file.options.columns
    if not chosen and file.options.header_line != 0:
        if is_apoc_header(titles):
            return "apoc"
        if is_admin_header(titles):
            return "admin"
        if kind == "parquet" and graphrag.is_entity_table(titles):
            return "entities"
        if kind == "parquet" and graphrag.is_relationship_table(titles):
            return "relationships"
    says_nodes = names_nodes(file.name) and not names_edges(file.name)
    if end_columns(titles, chosen) and not (says_nodes and "id" in map(str.lower, titles[:1])):
        return "edges"
    has_predicate = len(titles) == 3 and part_titled(titles[1]) == 1
    is_of_triples = has_predicate and not re.search("(?i)type|label|kind", titles[1])
    has_titles = all(re.fullmatch(r"(?:[^\W\d][\w .()/-]{0,60})?", title) for title in titles)
    position = id_column(titles, file.name)
    # `entities.tsv` of a benchmark has no header, and its first row may pass for one.
    is_titled = position is not None and (has_titles or titles[position].lower() == "id")
    return "nodes" if is_titled and not is_of_triples else "other"


def _is_header_file(table: Table) -> bool:
    return table.role == "admin" and not table.has_rows


def _lowered_words(name: str) -> list[str]:
    return [word.lower() for word in telling_words(name)]
