"""`File`: a path together with the options for reading it.

The command line imports this module at start-up, so it imports nothing heavy.
"""

import codecs
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from kbgraph.errors import InputError
from kbgraph.graph.read_options import FILTERS, Scope, scope_of

RDF_FORMATS = ("nt", "nq", "ttl", "trig", "rdf", "jsonld")
INPUT_FORMATS = (*RDF_FORMATS, "tsv", "csv", "xlsx", "parquet", "apoc-json", "graphml")
DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
# The highest value of each limit, where there is one. Deeper nesting overflows the parser's stack,
# the XML parser has its own cap on expansion, and Neo4j has 65,536 relationship types.
LIMITS = {"line": None, "nesting": 2000, "expansion": 100, "ratio": None, "predicates": 65_000}


@dataclass(frozen=True)
class File:
    """A file, a folder or "-" for stdin, and how to read it. Accepted wherever a path is.

    docs/importing.md describes each option.
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    format: str | None = None
    encoding: str | None = None
    # Tables
    delimiter: str | None = None
    columns: Sequence[str | int] | None = None
    header_line: int | None = None
    sheet: str | None = None
    # RDF
    base: str | None = None
    # Faults
    strict: bool = False
    skip_bad: bool = False
    allow_empty: bool = False
    # Limits
    max_line: int = 16_000_000
    max_nesting: int = 500
    max_expansion: int = 20
    max_ratio: int = 250
    max_predicates: int = 60_000
    # Property graphs
    nodes: str | None = None
    array_delimiter: str | None = None
    # Which graph is read, as for `connect`. What one file of a call is given holds for all of them.
    key: Collection[str] | Mapping[str, str] = ()
    labels: Collection[str] = ()
    exclude_labels: Collection[str] = ()
    relationship_types: Collection[str] = ()
    exclude_relationship_types: Collection[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            raise InputError(f"Expected a path, but got a value of type {type(self.path).__name__}.")
        if self.format not in (None, *INPUT_FORMATS):
            raise InputError(f"Unknown format {self.format!r}. Choose one of: {', '.join(INPUT_FORMATS)}.")
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter(self.delimiter))
        if self.columns is not None:
            object.__setattr__(self, "columns", _columns(self.columns))
        if self.header_line is not None and not (isinstance(self.header_line, int) and self.header_line >= 0):
            raise InputError(f"The header line must be a line number, or 0 for none: {self.header_line!r}.")
        if self.base is not None:
            _check_base(self.base)
        if self.nodes is not None and not (isinstance(self.nodes, str) and self.nodes.strip(": ")):
            raise InputError(f"The nodes need a label, such as Person, but it is {self.nodes!r}.")
        if self.nodes:
            object.__setattr__(self, "nodes", self.nodes.strip(": "))
        if self.array_delimiter is not None:
            object.__setattr__(self, "array_delimiter", _delimiter(self.array_delimiter))
        scope = self.scope
        for name in ("key", *FILTERS):
            object.__setattr__(self, name, scope.keys if name == "key" else getattr(scope, name))
        for name, highest in LIMITS.items():
            value = self.limit(name)
            if not isinstance(value, int) or not 1 <= value <= (highest or value):
                allowed = f"from 1 to {highest:,}" if highest else "above 0"
                raise InputError(f"The limit {name} must be a whole number {allowed}, but it is {value!r}.")

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)

    @property
    def scope(self) -> Scope:
        return scope_of(
            self.key,
            self.labels,
            self.exclude_labels,
            self.relationship_types,
            self.exclude_relationship_types,
        )

    def limit(self, name: str) -> int:
        value: int = getattr(self, f"max_{name}")
        return value


def as_file(path: str | os.PathLike[str]) -> File:
    return path if isinstance(path, File) else File(path)


def scope_of_files(sources: Iterable[object]) -> Scope:
    """The keys and filters that any of the sources has."""
    scopes = dict.fromkeys(source.scope for source in sources if isinstance(source, File))
    names = ("keys", *FILTERS)
    joined: dict[str, Any] = {name: sum((getattr(scope, name) for scope in scopes), ()) for name in names}
    return Scope(**joined)


def _check_encoding(name: str) -> None:
    try:
        b"\0\0\0\0".decode(name)  # refuses codecs that are not for text, such as base64
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {name!r}. Examples: utf-8, cp1252, cp1251, shift_jis.") from None


def _delimiter(given: str) -> str:
    delimiter = "\t" if given == "\\t" else DELIMITERS.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in '"\r\n\0':
        raise InputError(
            f"The delimiter {given!r} must be one ASCII sign, or one of: {', '.join(DELIMITERS)}."
        )
    return delimiter


def _columns(given: Sequence[str | int]) -> tuple[str, ...]:
    columns = tuple(str(column).strip() for column in (given.split(",") if isinstance(given, str) else given))
    if len(columns) < 3 or not all(columns) or "0" in columns:
        raise InputError(
            f"The columns {','.join(columns)!r} must be those of the subject, the predicate and the object, "
            "by title or by number from 1, such as from,label,to or 1,3,2."
        )
    return columns


def _check_base(base: str) -> None:
    from kbgraph.formats.terms import is_valid_iri

    if not is_valid_iri(base):
        raise InputError(f"The base {base!r} must be an absolute IRI, such as http://example.org/data/.")
