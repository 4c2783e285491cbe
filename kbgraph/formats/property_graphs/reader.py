"""The entry point for reading property graphs: takes the files that hold one, and gives the whole graph."""

import logging
import re
from collections.abc import Iterator, Sequence
from typing import Any

from kbgraph.errors import InputError
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs import admin_csv, apoc_csv, graphrag, record_tables, table_rows
from kbgraph.formats.property_graphs.collector import Collector, Section
from kbgraph.formats.property_graphs.property_graph import PropertyGraph
from kbgraph.formats.property_graphs.table_roles import Table, TableRoles
from kbgraph.formats.rejected_lines import RejectedLines

_log = logging.getLogger("kbgraph")


class PropertyGraphReader:
    """Reads those of a command's sources that hold nodes and relationships, into one graph."""

    def __init__(self, sources: Sequence[object]) -> None:
        self.origin = ""  # what linking calls the file that is read next
        self._collector = Collector(sources)
        self._roles = TableRoles(sources)
        self._graph: PropertyGraph | None = None

    @property
    def skipped(self) -> int:
        """How many relationships `graph` left out, on request, for lack of a node."""
        return self._collector.skipped

    def graph(self) -> PropertyGraph:
        """Ask once all sources are read. It is empty if they all held triples."""
        if self._graph is None:
            self._graph = self._collector.finish()
        return self._graph

    def is_left_out(self, file: InputFile) -> bool:
        if not self._roles.is_graphrag_extra(file):
            return False
        _log.info("%s is not read: of GraphRAG's output, only entities and relationships are.", file.name)
        file.found.append("not read")
        return True

    def start(
        self, file: InputFile, kind: str, rejects: RejectedLines
    ) -> tuple[Section, Iterator[None]] | None:
        """What the file adds, and the steps that read it. None if it holds triples."""
        section = Section(self._collector, file, self.origin, skip_bad=file.options.skip_bad)
        steps = self._steps(file, kind, section, rejects)
        if steps is None:
            return None
        self._collector.add(section)
        return section, steps

    def read_object(self, graph: Any, name: str) -> Section:
        from kbgraph.formats.property_graphs.networkx_graphs import read_networkx

        section = Section(self._collector, _PythonObject(name), self.origin, skip_bad=False)
        self._collector.add(section)
        read_networkx(graph, section)
        return section

    def _steps(
        self, file: InputFile, kind: str, section: Section, rejects: RejectedLines
    ) -> Iterator[None] | None:
        if kind == "apoc-json":
            from kbgraph.formats.property_graphs.apoc_json import read_apoc_json

            return read_apoc_json(file, section, rejects)
        if kind == "graphml":
            from kbgraph.formats.property_graphs.graphml import read_graphml

            return read_graphml(file, section, rejects)
        if kind in ("table", "tuples") and (header := self._roles.header_for(file)):
            return _rows_under(header, file, section, rejects)
        if kind in ("table", "parquet", "xlsx"):
            role = self._roles.role_of(file, kind)
            section.is_header = role == "admin" and self._roles.has_data_files(file.name)
            return _table_steps(role, file, kind, section, rejects) if role else None
        if file.options.nodes and kind == "json-table":
            return record_tables.read_json_nodes(file, section, rejects)
        if file.options.nodes and kind in ("tuples", "drawn-table", "sparql-xml"):
            raise file.error("--nodes reads delimited text, xlsx, Parquet and JSON objects. Save it as CSV")
        return None


def _table_steps(
    role: str, file: InputFile, kind: str, section: Section, rejects: RejectedLines
) -> Iterator[None]:
    if kind != "table":
        section.unit = rejects.unit = "row"
        file.found.append("Parquet" if kind == "parquet" else kind)
    if file.options.header_line == 0:
        raise file.error("a table of nodes needs a header, whose titles become the keys of its properties")
    header, rows = table_rows.split_header(file, table_rows.rows_of(file, kind))
    titles = header.cells if header else []
    if role == "nodes" and header and header.number and not file.options.header_line:
        record_tables.check_header(file, header)
    if role == "admin":
        delimiter = _array_delimiter(
            file, table_rows.separators_of(file).delimiter if kind == "table" else ""
        )
        return admin_csv.read_admin_csv(
            file, titles, rows, section, rejects, name=file.name, array_delimiter=delimiter
        )
    readers = {
        "apoc": apoc_csv.read_apoc_csv,
        "entities": graphrag.read_entities,
        "relationships": graphrag.read_relationships,
        "nodes": record_tables.read_node_table,
        "edges": record_tables.read_edge_table,
    }
    return readers[role](file, titles, rows, section, rejects)


def _rows_under(header: Table, file: InputFile, section: Section, rejects: RejectedLines) -> Iterator[None]:
    file.found.append(f"with the header in {header.name}")
    # BioCypher writes `;` between cells, `'` around them and `|` in lists.
    has_apostrophes = header.delimiter == ";" and re.search(rb"(?m)(^|;)'[^'\n]*'(;|\r?$)", file.head())
    rows = table_rows.rows_of(
        file, "table", table_rows.Separators(header.delimiter, "'" if has_apostrophes else '"')
    )
    delimiter = _array_delimiter(file, header.delimiter)
    return admin_csv.read_admin_csv(
        file, header.titles, rows, section, rejects, name=header.name, array_delimiter=delimiter
    )


def _array_delimiter(file: InputFile, delimiter: str) -> str:
    return file.options.array_delimiter or ("|" if delimiter == ";" else ";")


class _PythonObject:
    """Stands in for a file in messages."""

    def __init__(self, name: str) -> None:
        self.name = name

    def error(self, cause: str, line: int | None = None, unit: str = "line") -> InputError:
        return InputError(f"{self.name}: {cause}.")

    def warn(self, message: str) -> None:
        _log.warning("%s: %s.", self.name, message)
