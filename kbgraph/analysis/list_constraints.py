"""Learns the constraints of a snapshot, with what it takes to write them for other tools."""

import json
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from kbgraph.constraints.check_graph import check_graph
from kbgraph.constraints.constraint import Constraint, Unchecked
from kbgraph.formats.constraints.cypher_checks import cypher_text
from kbgraph.formats.constraints.graph_vocabulary import GraphVocabulary
from kbgraph.formats.constraints.shacl_shapes import shacl_text
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import BLANK_PREFIX, OWL_SAME_AS
from kbgraph.mining.context import Context
from kbgraph.store.graph.token_names import Tokens


class LearnedConstraints(list[Constraint]):
    """A list of constraints, which writes itself for other tools. `unchecked` had too few cases to learn."""

    def __init__(
        self, constraints: Iterable[Constraint], unchecked: list[Unchecked], vocabulary: GraphVocabulary
    ) -> None:
        super().__init__(constraints)
        self.unchecked = unchecked
        self._vocabulary = vocabulary

    def to_json(self) -> str:
        """One record a line, as `report` takes them from a file."""
        return "".join(json.dumps(each.to_record()) + "\n" for each in self)

    def to_shacl(self) -> str:
        """Turtle, with a shape for each constraint that SHACL Core can state."""
        return shacl_text(self, self._vocabulary)

    def to_cypher(self) -> str:
        """A script with a query for each constraint's exceptions, and then those that Neo4j can enforce."""
        return cypher_text(self, self._vocabulary)


def list_constraints(
    context: Context,
    *,
    exact: bool,
    rejected: Collection[str] = (),
    vocabulary: GraphVocabulary | None = None,
) -> LearnedConstraints:
    """Without the `vocabulary` of a database, names are those that importing the graph would give."""
    check = check_graph(context, rejected=rejected)
    wanted = [each for each in check.constraints if not (exact and each.exceptions)]
    wanted.sort(key=lambda each: (each.scope is None, each.scope or "", each.predicate, each.family, each.id))
    return LearnedConstraints(wanted, check.unchecked, vocabulary or _as_imported(context.snapshot.graph))


def classes_of(graph: Graph) -> list[str]:
    return graph.entities.take(np.unique(graph.types.object))


def _as_imported(graph: Graph) -> GraphVocabulary:
    vocabulary = GraphVocabulary.of(graph)
    if graph.property_graph:
        return vocabulary
    classes = classes_of(graph)
    names = {*graph.relations, *graph.attributes, *graph.type_predicates, *classes, OWL_SAME_AS}
    names = {name for name in names if not name.startswith(BLANK_PREFIX)}
    tokens = Tokens({}, {})
    tokens.add(names, ())
    stored = {name: tokens.token_of(name) or name for name in names}
    labels = {name: stored.get(name) for name in classes}
    return replace(vocabulary, stored_labels=labels, stored_types=stored, stored_keys=stored)
