"""Turns names into the integer ids that algorithms work on, and back."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Ids, Integers

# A few names are searched for one by one, since a bulk look-up hashes every name of the graph.
_HASHES_PER_SEARCH = 1000


class Names:
    """Distinct names in sorted order. An id is a position, so it does not depend on input order."""

    def __init__(self, sorted_names: pa.Array) -> None:
        self.array = sorted_names

    @classmethod
    def encode(cls, names: pa.Array) -> tuple["Names", Ids]:
        """The distinct names among `names`, and the id of each entry."""
        ids = pc.rank(names, tiebreaker="dense").to_numpy().astype(np.int32) - np.int32(1)
        first_position = np.empty(int(ids.max(initial=-1)) + 1, dtype=np.int64)
        first_position[ids] = np.arange(len(ids))
        return cls(names.take(first_position)), ids

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, position: int) -> str:
        return str(self.array[position].as_py())

    def __iter__(self) -> Iterator[str]:
        yield from self.array.to_pylist()

    def __contains__(self, name: str) -> bool:
        return self.id_of(name) >= 0

    def id_of(self, name: str) -> int:
        """-1 for an unknown name."""
        position = bisect_left(self, name)
        return position if position < len(self) and self[position] == name else -1

    def ids_of(self, names: Iterable[str]) -> Ids:
        """-1 for each unknown name."""
        asked = list(names)
        if len(asked) * _HASHES_PER_SEARCH < len(self):
            return np.array(list(map(self.id_of, asked)), dtype=np.int32)
        found = pc.index_in(pa.array(asked, self.array.type), value_set=self.array)
        return np.array(found.fill_null(-1).to_numpy(), dtype=np.int32)

    def take(self, ids: Integers | Sequence[int]) -> list[str]:
        names: list[str] = self.array.take(np.asarray(ids, dtype=np.int64)).to_pylist()
        return names

    def restricted_to(self, ids: Integers) -> tuple["Names", Ids]:
        """Only the names that `ids` uses, and `ids` renumbered to match."""
        used = np.bincount(ids, minlength=len(self)) > 0
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Names(self.array.filter(used)), renumbered[ids]
