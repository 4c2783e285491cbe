"""Records which file describes which entity, so that each file can be a source for linking."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import TEXT
from kbgraph.formats.property_graphs.reader import PropertyGraphReader
from kbgraph.formats.triple_sources import Source, parts_of
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES


class EntityOrigins:
    """Reads sources and notes which entities each describes. A sameAs link describes nothing."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.skipped = 0  # bad lines
        self.nodes = PropertyGraphReader(sources)  # of the files that hold a property graph
        self._sources = sources
        self._subjects: dict[str, list[pa.Array]] = {}

    def statements(self) -> Iterator[pa.Table]:
        for name, source in zip(_names(self._sources), self._sources, strict=True):
            for part in parts_of(source, self.nodes):
                # Each file of a folder or an archive is a source of its own.
                inner = part.inner_name.encode(errors="replace").decode()
                origin = "/".join(filter(None, [name, inner]))
                self.nodes.origin = origin
                for batch in part.batches:
                    is_link = pc.is_in(batch["predicate"], pa.array(SAME_AS_PREDICATES, TEXT))
                    subjects = pc.unique(batch["subject"].filter(pc.invert(is_link)))
                    self._subjects.setdefault(origin, []).append(subjects)
                    yield batch
                self.skipped += part.skipped

    def described(self) -> dict[str, pa.Array]:
        """In the order of the sources, once the statements are read."""
        return {name: pc.unique(pa.concat_arrays(parts)) for name, parts in self._subjects.items()}


def _names(sources: Sequence[Source]) -> list[str]:
    """A file's own name, or its path where that is not enough."""
    paths = [
        Path(source) if isinstance(source, str | os.PathLike) else Path(f"input {number}")
        for number, source in enumerate(sources, 1)
    ]
    uses = Counter(path.name for path in set(paths))
    names = (path.name if uses[path.name] == 1 else str(path) for path in paths)
    return [name.encode(errors="replace").decode() for name in names]
