"""From what people type to a graph's names: a full name, or else a last segment or a label."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Longs
from kbgraph.graph.labels import Labels
from kbgraph.graph.node_names import entity_name
from kbgraph.graph.short_names import ambiguity, is_shown_as, short_name
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.vocabulary import LABEL_PREDICATES


class NameFinder:
    """Finds the entity or predicate that a user means by what they typed.

    Indexes the graph when first needed.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._entities = snapshot.graph.entities

    def prepare(self) -> None:
        """Index now, so that no answer has to wait."""
        _ = self._predicates, self.aliases

    @property
    def labels(self) -> Labels:
        return self._snapshot.labels

    def predicate(self, typed: str) -> str:
        """A relation or an attribute. Raises InputError unless exactly one fits."""
        matches = self.predicates_called(typed)
        if not matches:
            close = get_close_matches(typed, self._predicates, n=3)
            raise InputError(f"The graph has no predicate {typed!r}.{_hint(close)}")
        return _only(typed, matches, {})

    def entity(self, typed: str) -> str:
        """Raises InputError unless exactly one fits."""
        matches = self.entities_called([typed])[typed]
        if not matches:
            names = pa.concat_arrays([self._entities.array, self.aliases[0]])
            close = names.filter(pc.equal(pc.utf8_lower(names), _plain(typed).lower()))[:3].to_pylist()
            raise InputError(f"The graph has no entity {typed!r}.{_hint(sorted(set(close)))}")
        is_ambiguous_node = len(matches) > 1 and self._snapshot.graph.property_graph
        return _only(typed, matches, self.labels.of(matches) if is_ambiguous_node else {})

    def predicates_called(self, typed: str) -> list[str]:
        return self._predicates.get(typed) or self._predicates.get(_plain(typed), [])

    def entities_called(self, typed: Collection[str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {name: [] for name in typed}
        for spelling in (_encodable, _plain):
            asked = [name for name, matches in found.items() if not matches]
            spelled = list(map(spelling, asked))
            ids = self._entities.ids_of(spelled).tolist()
            found |= {name: [full] for name, full, id_ in zip(asked, spelled, ids, strict=True) if id_ >= 0}
        if rest := [name for name, matches in found.items() if not matches]:
            aliases, owners = self.aliases
            wanted = pa.array(list(map(_plain, rest)), aliases.type)
            fits = pc.equal(aliases, wanted[0]) if len(rest) == 1 else pc.is_in(aliases, value_set=wanted)
            rows = np.flatnonzero(fits.to_numpy(zero_copy_only=False))
            owned = defaultdict(set)
            for alias, name in zip(
                aliases.take(rows).to_pylist(), self._entities.take(owners[rows]), strict=True
            ):
                owned[alias].add(name)
            found |= {name: sorted(owned[_plain(name)]) for name in rest}
        if self._snapshot.graph.property_graph:
            found |= {name: self._shown_as(_plain(name)) for name, matches in found.items() if not matches}
        return found

    def _shown_as(self, typed: str) -> list[str]:
        """The nodes with a display name such as `Chai (Product)`, with or without its details."""
        display = self.labels.display_names
        starts = pa.array(
            [typed[: found.start()] for found in re.finditer(r" \(", typed)], display.names.type
        )
        fits = pc.is_in(display.names, value_set=starts).to_numpy(zero_copy_only=False)
        if not fits.any():
            return self._with_key(typed)
        shown = display.of(display.entities[fits])
        exact = [entity for entity, text in shown.items() if text == typed]
        return self._entities.take(
            exact or [entity for entity, text in shown.items() if is_shown_as(typed, text)]
        )

    def _with_key(self, typed: str) -> list[str]:
        """The nodes whose key is that, as in `GCK` or `Order:10248` for `Order:"10248"`."""
        details = self._snapshot.graph.property_graph
        label, _, rest = typed.partition(":")
        pairs = [(label, rest), *((each, typed) for each in (details.keys if details else ()))]
        names = {name for each, text in pairs for name in (f"{each}:{text}", entity_name(each, text)) if name}
        return sorted(name for name in names if name in self._entities)

    @cached_property
    def _predicates(self) -> dict[str, list[str]]:
        graph = self._snapshot.graph
        found = defaultdict(list)
        labels = self.labels.of([*graph.relations, *graph.attributes])
        for name, label in sorted(labels.items()):
            for alias in {label, short_name(name)}:
                found[alias].append(name)
        return {**found, **{name: [name] for name in labels}}

    @cached_property
    def aliases(self) -> tuple[pa.Array, Longs]:
        """The last segments of IRIs and the labels in every language, with the entity of each.

        In a property graph, also each node's display name without its label.
        """
        graph = self._snapshot.graph
        names = self._entities.array
        is_iri = pc.match_substring_regex(names, r"^(?:[A-Za-z][\w+.-]*://|urn:)")
        iris = names.filter(is_iri)
        trimmed = pc.utf8_rtrim(pc.replace_substring(iris, "#", "/"), "/")
        pieces = pc.split_pattern(trimmed, "/", max_splits=1, reverse=True)
        segments = pieces.values.take(pieces.offsets.to_numpy()[1:] - 1)
        is_odd = pc.or_(pc.match_substring(segments, "%"), pc.starts_with(segments, "urn:"))
        odd = pa.array(map(short_name, iris.filter(is_odd).to_pylist()), names.type)
        segments = pc.replace_with_mask(segments, is_odd, odd)

        rows = np.flatnonzero(np.isin(graph.literals.attribute, graph.attributes.ids_of(LABEL_PREDICATES)))
        labels = pc.utf8_trim_whitespace(graph.literals.text["object"].take(rows)).combine_chunks()
        owners = np.append(
            np.flatnonzero(is_iri.to_numpy(zero_copy_only=False)), graph.literals.subject[rows]
        )
        if not graph.property_graph:
            return pa.concat_arrays([segments, labels]), owners.astype(np.int64)
        display = self.labels.display_names
        return pa.concat_arrays([segments, labels, display.names]), np.append(owners, display.entities)


def _only(typed: str, matches: list[str], labels: Mapping[str, str]) -> str:
    if len(matches) > 1:
        raise InputError(f"{ambiguity(typed, matches, labels)}. Give the full name.")
    return matches[0]


def _hint(close: list[str]) -> str:
    return f" Did you mean {' or '.join(close)}?" if close else ""


def _encodable(typed: str) -> str:
    """A command line can hold bytes that are no text."""
    return typed.encode(errors="replace").decode()


def _plain(typed: str) -> str:
    name = unicodedata.normalize("NFC", _encodable(typed).strip())
    return name[1:-1] if name[:1] == "<" and name[-1:] == ">" else name
