"""Prepares a part of an import for writing: small enough for memory, with its names as integers."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Ids, distinct_rows, offsets_of
from kbgraph.graph.names import Names


class Chunk:
    """The entities, links and literals of some statements, in the order in which they are written."""

    def __init__(self, table: pa.Table, files: Mapping[str, pa.Array]) -> None:
        is_link = pc.is_null(table["datatype"]).to_numpy()
        ends = pa.chunked_array(table["subject"].chunks + table["object"].filter(is_link).chunks)
        self.entities, entity = _encode(ends)
        self.predicates, predicate = _encode(table["predicate"])
        subject = entity[: len(table)]
        target = entity[len(table) :]
        # Distinct and sorted: subject, predicate, object.
        self.links = distinct_rows(subject[is_link], predicate[is_link], target)

        self._file_names = [*files, None]
        self._file = np.full(len(self.entities), -1)
        for number, described in reversed(list(enumerate(files.values()))):
            self._file[pc.index_in(described, value_set=self.entities.array).drop_null().to_numpy()] = number

        rows = np.flatnonzero(~is_link)
        rows = rows[np.argsort(subject[rows], kind="stable")]
        self._literals = table.drop_columns("subject").take(rows).combine_chunks()
        self._literal_subjects = subject[rows]
        self._literal_offsets = offsets_of(self._literal_subjects, len(self.entities))

    @property
    def work(self) -> int:
        """Progress counts entities and links."""
        return len(self.entities) + len(self.links[0])

    def entity_batches(self, max_entities: int, max_bytes: int) -> Iterator[range]:
        """Long literals make for fewer entities in a batch, so that no message to the database is huge."""
        literal_bytes = np.append(0, np.cumsum(pc.binary_length(self._literals["object"]).to_numpy()))
        name_bytes = np.append(0, np.cumsum(pc.binary_length(self.entities.array).to_numpy()))
        before = literal_bytes[self._literal_offsets] + name_bytes
        start = 0
        while start < len(self.entities):
            fitting = int(np.searchsorted(before, before[start] + max_bytes, side="right")) - 1
            stop = max(start + 1, min(fitting, start + max_entities))
            yield range(start, stop)
            start = stop

    def files(self, entities: range) -> list[str | None]:
        """The first file that describes each entity."""
        return [self._file_names[number] for number in self._file[entities.start : entities.stop].tolist()]

    def literal_rows(self, entities: range) -> list[tuple[int, str, str, str, str | None]]:
        """Subject, predicate, text, datatype and language of each literal that these entities have."""
        start, stop = self._literal_offsets[[entities.start, entities.stop]]
        columns = (column.to_pylist() for column in self._literals[start:stop].columns)
        return list(zip(self._literal_subjects[start:stop].tolist(), *columns, strict=True))

    def labels(self, type_predicates: Collection[str], label_of: Mapping[str, str]) -> dict[int, list[str]]:
        """The labels of each entity that has any. `label_of` holds the classes that get one."""
        subject, predicate, target = self.links
        label_by_id = dict(zip(self.entities.ids_of(label_of).tolist(), label_of.values(), strict=True))
        is_type = np.isin(predicate, self.predicates.ids_of(type_predicates))
        is_type &= np.isin(target, list(label_by_id))
        labels = defaultdict(list)
        for entity, kind in zip(subject[is_type].tolist(), target[is_type].tolist(), strict=True):
            labels[entity].append(label_by_id[kind])
        return dict(labels)


def _encode(column: pa.ChunkedArray) -> tuple[Names, Ids]:
    encoded = column.combine_chunks().dictionary_encode()
    names, ids = Names.encode(encoded.dictionary)
    return names, ids[encoded.indices.to_numpy()]
