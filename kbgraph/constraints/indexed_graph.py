"""The graph as the families of constraints read it: plain arrays, which can be sent to a worker.

A *cell* is one thing that a node has: a property value, or a neighbour by one step. Its *slot* says which:
the attributes come first, and then the steps.
"""

import json
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.literal_values import days_in, first_words, kind_of, null_likeness, numbers_in
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, expand, offsets_of, row_numbers
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.names import Names
from kbgraph.graph.short_names import short_name
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import backward, forward
from kbgraph.graph.vocabulary import RDF_TYPE, RDFS
from kbgraph.shards import Arrays

_SUBCLASS_PREDICATES = (RDFS + "subClassOf", "rdfs:subClassOf")


class IndexedGraph:
    """Looks up a node's labels, values and neighbours. Making one from its arrays copies nothing."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        header = unpacked(arrays["header"])
        self.attributes: list[str] = header["attributes"]  # as the owner wrote them
        self.relations: list[str] = header["relations"]
        self.labels: list[str] = header["labels"]
        self.datatypes: list[str] = header["datatypes"]
        self.languages: list[str] = header["languages"]
        self.type_predicate: str = header["type_predicate"]
        self.is_property_graph: bool = header["is_property_graph"]
        self.label_sets: list[frozenset[int]] = [frozenset(labels) for labels in header["label_sets"]]
        self._shown: dict[str, str] = header["shown"]
        self.attribute_ids = _positions(self.attributes)
        self.relation_ids = _positions(self.relations)
        self.label_ids = _positions(self.labels)
        self.entities = _names_from(arrays, "entity")
        self.texts = _names_from(arrays, "text")
        self.node_count = len(self.entities)
        self.facts = Facts(arrays["fact_relation"], arrays["fact_subject"], arrays["fact_object"])
        self.label_set: Ids = arrays["label_set"]  # for each node
        self.label_sizes: Longs = arrays["label_sizes"]
        self.first_cell: Longs = arrays["first_cell"]
        self.first_neighbour_cell: Longs = arrays["first_neighbour_cell"]
        self.cell_slot: Ids = arrays["cell_slot"]
        self.cell_value: Ids = arrays["cell_value"]  # a text or a node
        self.cell_form: Ids = arrays["cell_form"]  # a literal's datatype and language
        self.form_kind: Ids = arrays["form_kind"]
        self.number: NDArray[np.float64] = arrays["number"]  # for each text, as are the next three
        self.day: NDArray[np.float64] = arrays["day"]
        self.first_word: Ids = arrays["first_word"]
        self.null_likeness: Ids = arrays["null_likeness"]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "IndexedGraph":
        graph = snapshot.graph
        texts, text_ids = _encoded(graph.literals.text["object"])
        forms, datatypes, languages = _forms(graph.literals.text)
        classes, label_of_type = np.unique(graph.types.object, return_inverse=True)
        label_set, label_sets = _label_sets(graph, label_of_type)
        labels = graph.entities.take(classes)
        attributes = [graph.key_as_written(name) for name in graph.attributes]
        relations = list(graph.relations)
        details = graph.property_graph
        types = graph.type_predicates
        header = {
            "attributes": attributes,
            "relations": relations,
            "labels": labels,
            "label_sets": label_sets,
            "datatypes": datatypes,
            "languages": languages,
            "type_predicate": RDF_TYPE if RDF_TYPE in types or not types else min(types),
            "is_property_graph": details is not None,
            "shown": snapshot.labels.of([*attributes, *relations, *labels]),
        }
        repeated = details.repeated if details else Facts.joined([])
        return cls(
            {
                "header": packed(header),
                **_name_arrays(graph.entities, "entity"),
                **_name_arrays(texts, "text"),
                **{f"fact_{name}": column for name, column in graph.facts._asdict().items()},
                **{f"repeated_{name}": column for name, column in repeated._asdict().items()},
                **_cells(graph, text_ids, forms),
                "repeat_counts": np.asarray(details.repeat_counts if details else [], dtype=np.int64),
                "first_fact": offsets_of(graph.facts.relation, len(relations)),
                "label_set": label_set,
                "label_sizes": np.bincount(label_of_type, minlength=len(labels)),
                "label_members": graph.types.subject[np.argsort(label_of_type, kind="stable")],
                "form_kind": np.array(list(map(kind_of, datatypes)), dtype=np.int32),
                "number": numbers_in(texts.array),
                "day": days_in(texts.array),
                "first_word": first_words(texts.array),
                "null_likeness": null_likeness(texts.array),
            }
        )

    def shown(self, name: str) -> str:
        """A predicate or label as people read it."""
        return self._shown.get(name, name)

    def slot_of(self, predicate: str, target: str) -> int:
        """-1 if the graph has no such property or relationship."""
        if target == "property":
            return self.attribute_ids.get(predicate, -1)
        if predicate not in self.relation_ids:
            return -1
        direction = forward if target == "relationship" else backward
        return len(self.attributes) + direction(self.relation_ids[predicate])

    def members(self, label: int) -> Ids:
        end = self._label_ends[label]
        members: Ids = self.arrays["label_members"][end - self.label_sizes[label] : end]
        return members

    def has_any_label(self, nodes: Integers, labels: Iterable[str]) -> Flags:
        wanted = np.zeros(len(self.label_sets), dtype=np.bool_)
        for label in labels:
            wanted[self._sets_with.get(label, [])] = True
        return wanted[self.label_set[nodes]]

    def cells_of(self, nodes: Integers) -> tuple[Longs, Longs]:
        """All cells of the nodes: the position of each one's node in `nodes`, and the cell."""
        return expand(self.first_cell[nodes], self.first_cell[nodes + 1])

    def property_cells_of(self, nodes: Integers) -> tuple[Longs, Longs]:
        """Like `cells_of`, without the neighbours."""
        return expand(self.first_cell[nodes], self.first_neighbour_cell[nodes])

    def cells_in_slot(self, nodes: Integers, slot: Integers | int) -> tuple[Longs, Longs]:
        """For each node, where its cells of that slot start and end."""
        keys = nodes.astype(np.int64) << 32 | np.asarray(slot, dtype=np.int64) & 0xFFFFFFFF
        cell_keys = self.arrays["cell_key"]
        return np.searchsorted(cell_keys, keys), np.searchsorted(cell_keys, keys, side="right")

    def only_cells(self, nodes: Integers, slot: int) -> Longs:
        """Each node's cell of that slot, or -1 if it has none or several."""
        starts, ends = self.cells_in_slot(nodes, slot)
        return np.where(ends - starts == 1, starts, -1)

    def only_values(self, nodes: Integers, slot: int) -> Longs:
        cells = self.only_cells(nodes, slot)
        values = np.full(len(nodes), -1)
        values[cells >= 0] = self.cell_value[cells[cells >= 0]]
        return values

    def related_classes(self, label: str) -> set[str]:
        """Those that rdfs:subClassOf puts above or below it, at any distance."""
        related: set[str] = set()
        for target in ("relationship", "incoming relationship"):
            slot = max(self.slot_of(name, target) for name in _SUBCLASS_PREDICATES)
            seen = np.empty(0, dtype=np.int32)
            reached = self.entities.ids_of([label]) if slot >= 0 else seen
            while len(reached):
                reached = np.setdiff1d(self.cell_value[expand(*self.cells_in_slot(reached, slot))[1]], seen)
                seen = sorted_ids.union(seen, reached)
            related.update(self.entities.take(seen) if len(seen) else ())
        return related

    def quantities(self, kind: str) -> NDArray[np.float64]:
        """Each text as a "number" or a "date", or NaN."""
        return self.number if kind == "number" else self.day

    def label_counts(self, nodes: Integers) -> Counter[int]:
        """How many of `nodes` have each label."""
        sizes = np.bincount(self.label_set[nodes])
        sets = sizes.nonzero()[0]
        counts: Counter[int] = Counter()
        for label_set, size in zip(sets.tolist(), sizes[sets].tolist(), strict=True):
            for label in self.label_sets[label_set]:
                counts[label] += size
        return counts

    @cached_property
    def labelled_count(self) -> int:
        return int(np.count_nonzero(self.label_set))

    @cached_property
    def has_ontology(self) -> bool:
        """Whether its classes are many and overlap, unlike the labels of a fixed schema."""
        if self.is_property_graph:
            return len(self.label_sets) > 200
        return len(self.label_sets) > 60 or bool(self.label_sizes.sum() > 2.5 * self.labelled_count)

    @cached_property
    def subject_count(self) -> int:
        """The nodes with a property or an outgoing relationship."""
        is_subject = self.first_neighbour_cell > self.first_cell[:-1]
        is_subject[self.facts.subject] = True
        return int(is_subject.sum())

    @cached_property
    def label_rank(self) -> list[tuple[int, int]]:
        """Decides between labels with the same nodes: highest for the vocabulary that the graph uses most."""
        uses = Counter(map(_vocabulary, [*self.labels, *self.relations, *self.attributes]))
        return [(uses[_vocabulary(name)], -label) for label, name in enumerate(self.labels)]

    @cached_property
    def types_by_ends(self) -> tuple[Longs, Ids]:
        """For all facts, sorted: the label sets of both ends as one number, and the relation."""
        pairs = self.label_set[self.facts.subject].astype(np.int64) << 32 | self.label_set[self.facts.object]
        order = np.argsort(pairs, kind="stable")
        return pairs[order], self.facts.relation[order]

    @cached_property
    def _sets_with(self) -> dict[str, list[int]]:
        sets: dict[str, list[int]] = {}
        for number, labels in enumerate(self.label_sets):
            for label in labels:
                sets.setdefault(self.labels[label], []).append(number)
        return sets

    @cached_property
    def _label_ends(self) -> Longs:
        return np.cumsum(self.label_sizes)


def packed(content: Any) -> NDArray[np.uint8]:
    """JSON as an array, which is all that a shard can take or return."""
    return np.frombuffer(json.dumps(content).encode(), dtype=np.uint8)


def unpacked(array: NDArray[np.uint8]) -> Any:
    return json.loads(array.tobytes())


def _vocabulary(name: str) -> str:
    return name.removesuffix(short_name(name))


def _positions(names: list[str]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names)}


def _encoded(column: pa.ChunkedArray) -> tuple[Names, Ids]:
    """Like `Names.encode`, but sorts only the distinct texts."""
    encoded = column.cast(pa.large_string()).combine_chunks().dictionary_encode()
    names, ids = Names.encode(encoded.dictionary)
    return names, ids[encoded.indices.to_numpy()]


def _forms(text: pa.Table) -> tuple[Ids, list[str], list[str]]:
    """A number for each literal's datatype and language, and what each number stands for."""
    datatypes, datatype = _encoded(text["datatype"])
    languages, language = _encoded(pc.fill_null(text["language"], ""))
    width = max(len(languages), 1)
    pairs, forms = np.unique(datatype.astype(np.int64) * width + language, return_inverse=True)
    return forms.astype(np.int32), datatypes.take(pairs // width), languages.take(pairs % width)


def _label_sets(graph: Graph, label_of_type: Integers) -> tuple[Ids, list[list[int]]]:
    """A number for each node's set of labels, and the sets."""
    first = offsets_of(graph.types.subject, len(graph.entities))
    sizes = np.diff(first)
    numbers = np.zeros(len(sizes), dtype=np.int32)
    sets: list[list[int]] = [[]]
    for size in sorted_ids.distinct(sizes[sizes > 0]).tolist():
        nodes = np.flatnonzero(sizes == size)
        rows = label_of_type[first[nodes, None] + np.arange(size)]
        positions = row_numbers(rows)
        numbers[nodes] = len(sets) + positions
        sets += rows[np.unique(positions, return_index=True)[1]].tolist()
    return numbers, sets


def _cells(graph: Graph, text_ids: Ids, forms: Ids) -> Arrays:
    relation, subject, target = graph.facts
    first_step = len(graph.attributes)
    node = np.concatenate([graph.literals.subject, subject, target])
    slots = [graph.literals.attribute, first_step + forward(relation), first_step + backward(relation)]
    slot = np.concatenate(slots).astype(np.int32)
    keys = node.astype(np.int64) << 32 | slot
    order = np.argsort(keys, kind="stable")
    first_cell = offsets_of(node, len(graph.entities))
    return {
        "first_cell": first_cell,
        "first_neighbour_cell": first_cell[:-1]
        + np.bincount(graph.literals.subject, minlength=len(graph.entities)),
        "cell_key": keys[order],
        "cell_slot": slot[order],
        "cell_value": np.concatenate([text_ids, target, subject])[order],
        "cell_form": np.concatenate([forms, np.zeros(2 * len(relation), dtype=np.int32)])[order],
    }


def _name_arrays(names: Names, prefix: str) -> Arrays:
    array = names.array.cast(pa.large_string())
    if not len(array):
        return {f"{prefix}_offsets": np.zeros(1, dtype=np.int64), f"{prefix}_bytes": np.zeros(0, np.uint8)}
    _, offsets, data = array.buffers()
    return {
        f"{prefix}_offsets": np.frombuffer(offsets, np.int64)[array.offset : array.offset + len(array) + 1],
        f"{prefix}_bytes": np.frombuffer(data or b"", np.uint8),
    }


def _names_from(arrays: Arrays, prefix: str) -> Names:
    offsets = arrays[f"{prefix}_offsets"]
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(arrays[f"{prefix}_bytes"])]
    return Names(pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers))
