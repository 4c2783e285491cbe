"""From what people type to a graph's names: a full name, or else a last segment or a label."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Longs
from kbgraph.graph.labels import Labels
from kbgraph.graph.short_names import short_name
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.vocabulary import LABEL_PREDICATES

_MAX_LISTED = 5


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
        return _only(typed, matches)

    def entity(self, typed: str) -> str:
        """Raises InputError unless exactly one fits."""
        matches = self.entities_called([typed])[typed]
        if not matches:
            names = pa.concat_arrays([self._entities.array, self.aliases[0]])
            close = names.filter(pc.equal(pc.utf8_lower(names), _plain(typed).lower()))[:3].to_pylist()
            raise InputError(f"The graph has no entity {typed!r}.{_hint(sorted(set(close)))}")
        return _only(typed, matches)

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
        return found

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
        """The last segments of IRIs and the labels in every language, with the entity of each."""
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
        return pa.concat_arrays([segments, labels]), owners.astype(np.int64)


def ambiguity(typed: str, matches: list[str]) -> str:
    more = f" and {len(matches) - _MAX_LISTED:,} more" if len(matches) > _MAX_LISTED else ""
    return f"{typed!r} could be any of {', '.join(matches[:_MAX_LISTED])}{more}"


def _only(typed: str, matches: list[str]) -> str:
    if len(matches) > 1:
        raise InputError(f"{ambiguity(typed, matches)}. Give the full name.")
    return matches[0]


def _hint(close: list[str]) -> str:
    return f" Did you mean {' or '.join(close)}?" if close else ""


def _encodable(typed: str) -> str:
    """A command line can hold bytes that are no text."""
    return typed.encode(errors="replace").decode()


def _plain(typed: str) -> str:
    name = unicodedata.normalize("NFC", _encodable(typed).strip())
    return name[1:-1] if name[:1] == "<" and name[-1:] == ">" else name
