"""Lists what a graph says about each entity in one form for linking: rows of entity, attribute and text."""

from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Ids, Integers, distinct_rows, run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import BLANK_PREFIX, LABEL_PREDICATES, RDF_TYPE

OWN_NAME = "IRI"
SHOWN_VALUES = 4
_SHOWN_LENGTH = 200


class Values(NamedTuple):
    """A table of what entities have: row i says that `entity[i]` has `value[i]` for `attribute[i]`."""

    entity: Ids
    attribute: Ids
    value: Ids

    def where(self, chosen: Flags | Integers) -> "Values":
        return Values(*(column[chosen] for column in self))


def joined(parts: list[Values]) -> Values:
    return Values(*(np.concatenate(columns).astype(np.int32) for columns in zip(*parts, strict=True)))


class Attributes:
    """Numbers the attributes and texts of a graph, and picks a readable name for each entity.

    Attributes are numbered in this order: the graph's own, its relations, the type, the entity's name.
    """

    def __init__(self, graph: Graph) -> None:
        self._labels = graph.attributes.ids_of(LABEL_PREDICATES)
        self.names = [*graph.attributes, *graph.relations, RDF_TYPE, OWN_NAME]
        self.first_relation = len(graph.attributes)
        self.type = len(self.names) - 2
        self.own_name = len(self.names) - 1
        written = [*graph.literals.text["object"].chunks, _last_segments(graph.entities.array)]
        encoded = pa.concat_arrays(written).dictionary_encode()
        self.texts: pa.Array = encoded.dictionary
        value, self.name_of = np.split(encoded.indices.to_numpy(), [len(graph.literals.subject)])
        self.literals = Values(graph.literals.subject, graph.literals.attribute, value)
        typed, classes = graph.types
        self.types = Values(typed, np.full(len(typed), self.type, np.int32), self.name_of[classes])

    def own_names(self, entities: Ids) -> Values:
        return Values(entities, np.full(len(entities), self.own_name, np.int32), self.name_of[entities])

    @cached_property
    def is_worded(self) -> Flags:
        """For each text, whether it has letters and no digit."""
        return np.asarray(
            pc.match_substring_regex(self.texts, r"^\D*\pL\pL\D*$").to_numpy(zero_copy_only=False)
        )

    @cached_property
    def best_names(self) -> Ids:
        """The text that best names each entity: a label, a short and distinctive value, or its IRI's end."""
        own = self.literals
        count = self.first_relation
        uses = np.maximum(np.bincount(own.attribute, minlength=count), 1)
        is_short = pc.binary_length(self.texts).to_numpy() <= 150
        worded = np.bincount(own.attribute, self.is_worded[own.value], count) / uses
        short = np.bincount(own.attribute, is_short[own.value], count) / uses
        varied = np.bincount(distinct_rows(own.attribute, own.value)[0], minlength=count) / uses
        single = np.bincount(own.attribute, run_starts(own.entity, own.attribute), count) / uses
        quality = (worded + 0.3) * short * varied * single * np.log1p(uses)
        quality[self._labels[self._labels >= 0]] += 100
        best = own.where(np.lexsort((-quality[own.attribute], own.entity)))
        best = best.where(run_starts(best.entity))
        best = best.where(self.is_worded[best.value] | ~self.is_worded[self.name_of[best.entity]])
        names: Ids = self.name_of.copy()
        names[best.entity] = best.value
        return names

    def shown_names(self, entities: Ids) -> list[str]:
        return shown(self.texts, self.best_names[entities])


def shown(texts: pa.Array, values: Integers) -> list[str]:
    """The texts with these numbers, cut to the length that evidence shows."""
    return [
        text if len(text) <= _SHOWN_LENGTH else text[: _SHOWN_LENGTH - 1] + "…"
        for text in texts.take(values).to_pylist()
    ]


def _last_segments(names: pa.Array) -> pa.Array:
    """`short_name` for a whole array. A blank node has no name."""
    found = pc.extract_regex(names, r"^(?:[A-Za-z][\w+.-]*://|urn:)(?:.*[/#])?(?P<last>[^/#]+)[/#]*$")
    last = pc.struct_field(found, "last")
    is_escaped = pc.match_substring(last, "%").fill_null(False)
    plain = pa.array([unquote(name) for name in last.filter(is_escaped).to_pylist()], names.type)
    last = pc.coalesce(pc.replace_with_mask(last, is_escaped, plain), names)
    return pc.if_else(pc.starts_with(names, BLANK_PREFIX), pa.scalar("", names.type), last)
