"""Shows an entity by its own properties: `Chai (Product)`, or `Ada (Person, born 1815)` beside a namesake."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Integers, Longs, run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.name_properties import called_names, is_opaque, name_properties
from kbgraph.graph.node_names import NAME_PROPERTY, address_of
from kbgraph.graph.short_names import short_name

_SAMPLE_NODES = 500
_MAX_LENGTH = 80
_MAX_DETAIL_LENGTH = 40
_MAX_DETAILS = 2
_NO_VALUE = ("", "NULL", "null", "None", "N/A", "n/a", "NaN")
_UNNAMED = "unnamed"


class DisplayNames:
    """Gives each node of a property graph a text that no other has.

    In any other graph it knows the entities that have a property called a name or a title.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._keys = graph.property_graph.keys if graph.property_graph else {}
        self._written = [short_name(graph.key_as_written(name)) for name in graph.attributes]
        self._texts = graph.literals.text["object"]
        self._details: dict[int, dict[int, str]] = {}  # by group of namesakes, then by entity

        is_node = np.ones(len(graph.entities), dtype=np.bool_)
        self._label = np.full(len(graph.entities), -1, dtype=np.int32)
        if graph.property_graph:
            is_node[graph.types.object] = False
            # The rarest of a node's labels says the most.
            typed, classes = graph.types
            order = np.lexsort((np.bincount(classes)[classes], typed))
            order = order[run_starts(typed[order])]
            self._label[typed[order]] = classes[order]
        rows = self._name_rows(np.flatnonzero(is_node))
        is_named = rows[0] >= 0
        if graph.property_graph:
            is_iri = pc.match_substring_regex(graph.entities.array, r"^[A-Za-z][\w+.-]*://")
            is_named |= is_node & ~is_iri.to_numpy(zero_copy_only=False)
        self.entities: Longs = np.flatnonzero(is_named)
        self._rows = rows[:, is_named]
        self.names: pa.Array = self._joined_texts()  # for each of `entities`, without label or details

    def of(self, entities: Integers) -> dict[int, str]:
        """For those of them that it knows."""
        known = np.intersect1d(entities, self.entities)
        positions = np.searchsorted(self.entities, known)
        shown = {}
        for position, name in zip(positions.tolist(), self.names.take(positions).to_pylist(), strict=True):
            entity = int(self.entities[position])
            parts = [self._label_text(entity), self._detail(position, name)]
            shown[entity] = f"{name} ({', '.join(filter(None, parts))})" if any(parts) else name
        return shown

    def _label_text(self, entity: int) -> str:
        return short_name(self._graph.entities[self._label[entity]]) if self._label[entity] >= 0 else ""

    def _name_rows(self, nodes: Longs) -> Longs:
        """For each entity, the literals of the one or two parts of its name, or -1."""
        literals = self._graph.literals
        has_value = ~pc.is_in(self._texts, pa.array(_NO_VALUE, self._texts.type)).to_numpy()
        usable = np.flatnonzero(has_value & run_starts(literals.subject, literals.attribute))
        width = len(self._written)
        cells = np.append(
            literals.subject[usable].astype(np.int64) * width + literals.attribute[usable], 2**62
        )
        usable = np.append(usable, -1)

        def rows_of(members: Longs, attribute: int) -> Longs:
            at = np.searchsorted(cells, members * width + attribute)
            return np.where(cells[at] == members * width + attribute, usable[at], -1)

        rows = np.full((2, len(self._label)), -1, dtype=np.int64)
        nodes = nodes[np.argsort(self._label[nodes], kind="stable")]
        for members in np.split(nodes, np.flatnonzero(run_starts(self._label[nodes])))[1:]:
            unnamed = members
            for parts in self._choices(members):
                found = np.stack([rows_of(unnamed, attribute) for attribute in parts])
                has_all = (found >= 0).all(axis=0)
                rows[: len(parts), unnamed[has_all]] = found[:, has_all]
                unnamed = unnamed[~has_all]
        return rows

    def _choices(self, members: Longs) -> list[list[int]]:
        """The attributes that name the nodes of one label, best first."""
        is_property_graph = self._graph.property_graph is not None
        size = _SAMPLE_NODES if is_property_graph else 10 * _SAMPLE_NODES
        sample = members[:: -(-len(members) // size)]
        values = defaultdict(list)
        for own in self._values(sample):
            for attribute, text in own.items():
                values[self._written[attribute]].append(text)
        if is_property_graph:
            addresses = (address_of(name, self._keys) for name in self._graph.entities.take(sample[:20]))
            key = next((each.key for each in addresses if each and each.key != NAME_PROPERTY), None)
            chosen = name_properties(self._label_text(members[0]), values, len(sample), key)
        else:
            chosen = called_names("", values)
        # The sources of one graph may each have a `title` in a namespace of their own.
        called = defaultdict(list)
        for attribute, written in enumerate(self._written):
            called[written].append(attribute)
        return [
            list(attributes) for parts in chosen for attributes in product(*map(called.__getitem__, parts))
        ]

    def _values(self, entities: Integers) -> Iterator[dict[int, str]]:
        """For each entity, the first value of each attribute."""
        literals = self._graph.literals
        wanted = entities.astype(literals.subject.dtype)
        starts = np.searchsorted(literals.subject, wanted)
        sizes = np.searchsorted(literals.subject, wanted, side="right") - starts
        rows = np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        pairs = zip(literals.attribute[rows].tolist(), self._texts.take(rows).to_pylist(), strict=True)
        for size in sizes.tolist():
            own = reversed(list(islice(pairs, size)))
            yield {attribute: text for attribute, text in own if text not in _NO_VALUE}

    def _joined_texts(self) -> pa.Array:
        def text(value: str) -> pa.Scalar:
            return pa.scalar(value, self._texts.type)

        first, second = (
            self._texts.take(pa.array(rows, mask=rows < 0)).combine_chunks() for rows in self._rows
        )
        names = pc.binary_join_element_wise(first.fill_null(""), second.fill_null(""), text(" "))
        names = pc.utf8_slice_codeunits(names, 0, 4 * _MAX_LENGTH)
        names = pc.utf8_trim_whitespace(pc.replace_substring_regex(names, r"\s\s+|[\t\n\r]", " "))
        cut = pc.binary_join_element_wise(
            pc.utf8_slice_codeunits(names, 0, _MAX_LENGTH - 1), text("…"), text("")
        )
        names = pc.if_else(pc.greater(pc.utf8_length(names), _MAX_LENGTH), cut, names)
        return pc.if_else(pc.equal(names, ""), text(_UNNAMED), names)

    @cached_property
    def _groups(self) -> tuple[Longs, Longs, Longs]:
        """The group of namesakes at each position, the positions by group, and where each group starts."""
        codes = self.names.dictionary_encode().indices.to_numpy()
        labels = self._label[self.entities]
        order = np.lexsort((codes, labels))
        is_first = run_starts(labels[order], codes[order])
        groups = np.empty(len(order), dtype=np.int64)
        groups[order] = np.cumsum(is_first) - 1
        return groups, order, np.append(np.flatnonzero(is_first), len(order))

    def _detail(self, position: int, shown: str) -> str:
        """What tells an entity from its namesakes. Empty if it has none."""
        groups, order, starts = self._groups
        group = int(groups[position])
        if starts[group + 1] - starts[group] == 1:
            return ""
        name = self._graph.entities[self.entities[position]]
        if not self._graph.property_graph:
            return short_name(name)
        _, key, value = address_of(name, self._keys) or ("", NAME_PROPERTY, "")
        if key != NAME_PROPERTY and not is_opaque(str(value)) and len(str(value)) <= _MAX_DETAIL_LENGTH:
            return f"{key} {name.partition(':')[2] if str(value) == shown else value}"
        if group not in self._details:
            members = self.entities[order[starts[group] : starts[group + 1]]]
            self._details[group] = dict(zip(members.tolist(), self._told_apart(members), strict=True))
        return self._details[group][int(self.entities[position])]

    def _told_apart(self, members: Longs) -> Iterable[str]:
        values = [
            {attribute: _brief(text) for attribute, text in own.items() if not is_opaque(text)}
            for own in self._values(members)
        ]
        attributes = sorted({attribute for own in values for attribute in own})
        details: list[tuple[str, ...]] = [()] * len(members)

        def extended(attribute: int) -> list[tuple[str, ...]]:
            key = self._written[attribute]
            return [
                (*earlier, f"{key} {own[attribute]}" if attribute in own else f"without {key}")
                for earlier, own in zip(details, values, strict=True)
            ]

        for _ in range(_MAX_DETAILS):
            best = max(map(extended, attributes), key=_merit, default=details)
            if len(set(best)) > len(set(details)):
                details = best
        totals = Counter(details)
        seen: Counter[tuple[str, ...]] = Counter()
        for own in details:
            seen[own] += 1
            yield ", ".join([*own, f"{seen[own]} of {totals[own]}"] if totals[own] > 1 else own)


def _brief(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _MAX_DETAIL_LENGTH else line[: _MAX_DETAIL_LENGTH - 1] + "…"


def _merit(details: list[tuple[str, ...]]) -> tuple[int, int]:
    """Those that tell the most nodes apart, and then the shortest."""
    return len(set(details)), -sum(len(own[-1]) for own in details)
