"""Tells which relations and entities have changed since an earlier graph, without keeping that graph.

It is made of names, never of internal ids, so it sees through a delete that an insert balances.
"""

import io
import json
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.graph.graph import Graph
from kbgraph.graph.hashes import Hashes, combined, is_in, row_hashes, text_hashes
from kbgraph.graph.vocabulary import LABEL_PREDICATES

_VERSION = 1
_SAMPLE_FACTS = 4096


def _no_hashes() -> Hashes:
    return np.empty(0, dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class Digest:
    """Hashes that summarise one graph, for comparison with another."""

    relations: dict[str, int]  # for each, the sum of its facts' hashes
    parts: dict[str, int]  # likewise for facts, types, same_as, labels, literals, repeats and names
    # A hash of each entity with all its facts and types, or 0 if it has none.
    entities: Hashes = field(default_factory=_no_hashes)
    # The lowest hashes of facts, in order: a random sample that two graphs draw alike.
    sample: Hashes = field(default_factory=_no_hashes)

    @classmethod
    def of(cls, graph: Graph) -> "Digest":
        entity = text_hashes(graph.entities.array)
        relation, subject, target = graph.facts
        facts = combined(text_hashes(graph.relations.array)[relation], entity[subject], entity[target])
        types = combined(entity[graph.types.subject], entity[graph.types.object])
        same_as = combined(entity[graph.same_as.subject], entity[graph.same_as.object])
        owner, attribute, text = graph.literals
        literals = combined(entity[owner], text_hashes(graph.attributes.array)[attribute], row_hashes(text))
        labels = literals[np.isin(attribute, graph.attributes.ids_of(LABEL_PREDICATES))]
        parts = {"facts": facts, "types": types, "same_as": same_as, "labels": labels, "literals": literals}
        parts["repeats"] = _repeat_hashes(graph, entity)
        parts["names"] = entity

        by_relation = _sums(len(graph.relations), [(relation, facts)])
        around = _sums(len(entity), [(subject, facts), (target, facts), (graph.types.subject, types)])
        lowest = np.partition(facts, _SAMPLE_FACTS)[:_SAMPLE_FACTS] if len(facts) > _SAMPLE_FACTS else facts
        return cls(
            dict(zip(graph.relations, by_relation.tolist(), strict=True)),
            {name: int(hashes.sum()) for name, hashes in parts.items()},
            np.where(around == 0, around, around + entity),
            np.sort(lowest),
        )

    def differs_from(self, earlier: "Digest", parts: Iterable[str]) -> bool:
        return any(self.parts[part] != earlier.parts.get(part) for part in parts)

    def changed_relations(self, earlier: "Digest") -> set[str]:
        """New and vanished ones included."""
        return {name for name, _ in self.relations.items() ^ earlier.relations.items()}

    def touched_entities(self, earlier: "Digest") -> Ids:
        """Those that gained or lost a fact or a type and still have one, as ids in this digest's graph."""
        return np.flatnonzero((self.entities != 0) & ~is_in(self.entities, earlier.entities)).astype(np.int32)

    def drift_from(self, earlier: "Digest") -> float:
        """About how many facts were added or removed, as a share of the earlier ones."""
        limits = [each.sample[-1] for each in (self, earlier) if len(each.sample) == _SAMPLE_FACTS]
        now, then = (each[each <= min(limits)] if limits else each for each in (self.sample, earlier.sample))
        return len(np.setxor1d(now, then)) / max(1, len(then))

    def to_bytes(self, *, whole: bool) -> bytes:
        """Unless `whole`, without the entities, which only proposing needs."""
        header = json.dumps({"version": _VERSION, "relations": self.relations, "parts": self.parts})
        stream = io.BytesIO()
        np.savez(
            stream,
            header=np.frombuffer(header.encode(), np.uint8),
            entities=self.entities[self.entities != 0] if whole else _no_hashes(),
            sample=self.sample,
        )
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Digest | None":
        """None if another release wrote it in another way."""
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        header = json.loads(arrays["header"].tobytes())
        if header["version"] != _VERSION:
            return None
        return cls(header["relations"], header["parts"], arrays["entities"], arrays["sample"])


def _repeat_hashes(graph: Graph, entity: Hashes) -> Hashes:
    """One for each fact that parallel relationships state, with their number."""
    if graph.property_graph is None:
        return _no_hashes()
    relation, subject, target = graph.property_graph.repeated
    counts = np.asarray(graph.property_graph.repeat_counts, dtype=np.uint64)
    return combined(text_hashes(graph.relations.array)[relation], entity[subject], entity[target], counts)


def _sums(count: int, groups: Iterable[tuple[Ids, Hashes]]) -> Hashes:
    sums = np.zeros(count, dtype=np.uint64)
    for owners, hashes in groups:
        np.add.at(sums, owners, hashes)
    return sums
