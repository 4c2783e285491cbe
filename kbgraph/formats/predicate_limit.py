"""Refuses an import with too many predicates: Neo4j has 65,536 relationship types, and never frees one."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.formats.file_options import LIMITS, File


class PredicateLimit:
    """Counts the predicates of one import. The most generous limit among its sources holds."""

    def __init__(self, sources: Iterable[object] = ()) -> None:
        self.names: set[str] = set()
        limits = (source.max_predicates for source in sources if isinstance(source, File))
        self._limit = max(limits, default=File.max_predicates)

    def add(self, batch: pa.Table) -> set[str]:
        """Returns the predicates of `batch`."""
        found = set(pc.unique(batch["predicate"])[: self._limit + 1].to_pylist())
        self.names |= found
        if len(self.names) > self._limit:
            raise InputError(
                f"The input has more than {self._limit:,} different predicates. Check that the columns are "
                "in the order subject, predicate, object, or give --columns. If they are, --limit "
                f"predicates=N allows up to {LIMITS['predicates']:,}, which is about all that Neo4j has."
            )
        return found
