"""What people see in place of an IRI or an id."""

from collections.abc import Iterable

import numpy as np

from kbgraph.graph.arrays import run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import LABEL_PREDICATES

_MAX_LABEL_LENGTH = 200


class Labels:
    """Gives each name the text to show for it.

    Prefers English or untagged labels, then the earlier of LABEL_PREDICATES.
    """

    def __init__(self, graph: Graph) -> None:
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

    def of(self, names: Iterable[str]) -> dict[str, str]:
        """A label for each entity, class or predicate."""
        labels = {name: short_name(name) for name in set(names)}
        if len(self._labelled) and labels:
            asked = list(labels)
            ids = self._entities.ids_of(asked)
            positions = np.searchsorted(self._labelled, ids).clip(max=len(self._labelled) - 1)
            found = np.flatnonzero(self._labelled[positions] == ids)
            texts = self._texts.take(self._rows[positions[found]]).to_pylist()
            for position, text in zip(found.tolist(), texts, strict=True):
                labels[asked[position]] = " ".join(text.split()) or labels[asked[position]]
        return {
            name: label if len(label) <= _MAX_LABEL_LENGTH else label[: _MAX_LABEL_LENGTH - 1] + "…"
            for name, label in labels.items()
        }
