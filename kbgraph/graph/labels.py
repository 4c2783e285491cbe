"""What people see in place of an IRI or an id."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from kbgraph.graph.arrays import run_starts
from kbgraph.graph.display_names import DisplayNames
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import LABEL_PREDICATES

_MAX_LABEL_LENGTH = 200


class Labels:
    """Gives each name the text to show for it.

    Prefers English or untagged labels, then the earlier of LABEL_PREDICATES. The nodes of a property
    graph have their display names.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._entities = graph.entities
        literals = graph.literals
        preference = np.full(len(graph.attributes), -1)
        for rank, predicate in enumerate(LABEL_PREDICATES):
            if predicate in graph.attributes:
                preference[graph.attributes.id_of(predicate)] = rank
        rows = np.flatnonzero(preference[literals.attribute] >= 0)
        if len(rows):
            languages = literals.text["language"].take(rows).to_pylist()
            foreign = np.array([(language or "en").partition("-")[0] != "en" for language in languages])
            rows = rows[np.lexsort((preference[literals.attribute[rows]], foreign, literals.subject[rows]))]
            rows = rows[run_starts(literals.subject[rows])]
        self._labelled = literals.subject[rows]
        self._rows = rows
        self._texts = literals.text["object"]

    @cached_property
    def display_names(self) -> DisplayNames:
        return DisplayNames(self._graph)

    def of(self, names: Iterable[str], *, by_properties: bool = False) -> dict[str, str]:
        """A label for each entity, class or predicate.

        With `by_properties`, an RDF entity that has no label is shown by a name or title among its literals.
        """
        labels = {name: short_name(name) for name in set(names)}
        asked = list(labels)
        is_property_graph = self._graph.property_graph is not None
        if not (labels and (len(self._labelled) or is_property_graph or by_properties)):
            return {name: _cut(label) for name, label in labels.items()}
        ids = self._entities.ids_of(asked)
        shown: dict[str, str] = {}
        if (is_property_graph or by_properties) and (ids >= 0).any():
            texts_by_id = self.display_names.of(ids)
            shown = {self._entities[entity]: text for entity, text in texts_by_id.items()}
            labels |= shown
        if len(self._labelled):
            positions = np.searchsorted(self._labelled, ids).clip(max=len(self._labelled) - 1)
            found = np.flatnonzero(self._labelled[positions] == ids)
            texts = self._texts.take(self._rows[positions[found]]).to_pylist()
            for position, text in zip(found.tolist(), texts, strict=True):
                labels[asked[position]] = " ".join(text.split()) or labels[asked[position]]
        labels = {name: _cut(label) for name, label in labels.items()}
        return labels | shown if is_property_graph else labels


def _cut(label: str) -> str:
    return label if len(label) <= _MAX_LABEL_LENGTH else label[: _MAX_LABEL_LENGTH - 1] + "…"
