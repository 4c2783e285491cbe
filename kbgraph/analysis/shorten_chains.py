"""Finds the one relation that best replaces a chain of joins in a query."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.formats.terms import iri_of
from kbgraph.graph.graph import Graph
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import count_steps, is_backward, step_of
from kbgraph.mining.context import Context
from kbgraph.mining.paths.chain_rules import rules_for_chains
from kbgraph.mining.relations import relation_named
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection
from kbgraph.store.graph.import_statements import MAX_LABELS
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.token_names import Tokens


@dataclass(frozen=True)
class Shortcut:
    """A relation that can replace a chain, with a query for it in Cypher and in SPARQL.

    Both give pairs (a, b): the chain's first entity and its last.
    """

    rule: Rule  # the chain implies the relation
    inverse: bool  # the relation leads from b to a
    cypher: str
    sparql: str

    @property
    def precision(self) -> float:
        """The share of the shortcut's answers that the chain gives too."""
        return self.rule.head_coverage

    @property
    def recall(self) -> float:
        """The share of the chain's answers that the shortcut gives too."""
        return self.rule.confidence

    @property
    def f1(self) -> float:
        return _f1(self.rule)

    def to_record(self) -> dict[str, Any]:
        own = {
            name: getattr(self, name) for name in ("inverse", "precision", "recall", "f1", "cypher", "sparql")
        }
        return {"relation": self.rule.head.predicate, **own, **self.rule.to_record()}


def check_chain(chain: Sequence[str]) -> None:
    if len(chain) not in (2, 3):
        raise InputError(f"A chain has 2 or 3 relations, not {len(chain)}.")


def shortcuts(
    context: Context, chain: Sequence[str], *, top: int = 1, connection: Connection | None = None
) -> list[Shortcut]:
    """The relations whose facts best match the pairs that `chain` joins, by F1. "^" inverts a relation.

    The Cypher has the relationship types of `connection`, or else those that an import would create.
    """
    check_chain(chain)
    snapshot = context.snapshot
    steps = np.array([_step_named(snapshot, name) for name in chain], dtype=np.int32)
    heads = np.arange(count_steps(len(snapshot.relation_sizes)), dtype=np.int32)
    found = rules_for_chains(context, np.tile(steps, (len(heads), 1)), heads)
    best = sorted(found, key=lambda head: (-_f1(found[head]), head))[:top]
    layout = None if connection is None else Layout.load(connection)
    types = _relationship_types(snapshot.graph, layout)
    query = "shortcuts/as_nodes" if snapshot.graph.property_graph else "shortcuts/as_names"
    return [_shortcut(found[head], is_backward(head), types, query) for head in best]


def _f1(rule: Rule) -> float:
    return 2 * rule.support / (rule.body_size + rule.head_size)


def _step_named(snapshot: Snapshot, name: str) -> int:
    backward = name.startswith("^") and name not in snapshot.graph.relations
    return step_of(relation_named(snapshot, name[backward:]), backward)


def _shortcut(rule: Rule, inverse: bool, types: Mapping[str, str | None], query: str) -> Shortcut:
    predicate = rule.head.predicate
    (subject, target) = ("b", "a") if inverse else ("a", "b")
    cypher = statement(query, subject=subject, relation=types[predicate] or predicate, object=target)
    sparql = f"SELECT DISTINCT ?a ?b WHERE {{ ?{subject} <{iri_of(predicate)}> ?{target} }}"
    return Shortcut(rule, inverse, cypher.replace("\n", " "), sparql)


def _relationship_types(graph: Graph, layout: Layout | None) -> dict[str, str | None]:
    if layout is not None:
        return {predicate: layout.relationship_type(predicate) for predicate in graph.relations}
    # An import numbers the namespaces of all predicates and labels in their sorted order.
    classes = np.unique(graph.types.object)
    labels = graph.entities.take(classes) if len(classes) <= MAX_LABELS else []
    tokens = Tokens({}, {})
    tokens.add({*graph.relations, *graph.attributes, *graph.type_predicates, *labels}, ())
    return {predicate: tokens.token_of(predicate) for predicate in graph.relations}
