"""Applies --label and the other filters to a graph from files, with the result that a database gives."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.graph import Embeddings, Facts, Graph, Literals, Pairs, PropertyGraphDetails
from kbgraph.graph.names import Names
from kbgraph.graph.read_options import FILTERS, Scope
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES

_SAME_AS = {"sameas", "same_as", "owl__sameas", *map(str.lower, SAME_AS_PREDICATES)}


def filtered(graph: Graph, scope: Scope) -> Graph:
    """A label is a class, and a relationship type a predicate, by its full name or its last segment."""
    if not any(getattr(scope, name) for name in FILTERS):
        return graph
    is_kept = _kept_entities(graph, scope)
    is_wanted, keeps_links = _wanted_relations(graph, scope)

    def kept(facts: Facts) -> Flags:
        found: Flags = is_wanted[facts.relation] & is_kept[facts.subject] & is_kept[facts.object]
        return found

    facts = graph.facts.take(kept(graph.facts))
    types = np.stack(graph.types)[:, is_kept[graph.types.subject]]
    links = np.stack(graph.same_as)
    links = links[:, is_kept[links].all(axis=0) & keeps_links]
    rows = is_kept[graph.literals.subject]
    owners = graph.literals.subject[rows]

    is_used = np.zeros(len(graph.entities), dtype=np.bool_)
    is_used[np.concatenate([facts.subject, facts.object, *types, *links, owners])] = True
    entity = _renumbering(is_used)
    relations, relation = graph.relations.restricted_to(facts.relation)
    attributes, attribute = graph.attributes.restricted_to(graph.literals.attribute[rows])
    if details := graph.property_graph:
        is_repeated = kept(details.repeated)
        repeated = details.repeated.take(is_repeated)
        new_relation = relations.ids_of(graph.relations)
        details = PropertyGraphDetails(
            details.keys,
            {name: key for name, key in details.property_keys.items() if name in attributes},
            Facts(new_relation[repeated.relation], entity[repeated.subject], entity[repeated.object]),
            details.repeat_counts[is_repeated],
            {
                key: Embeddings(entity[nodes[has]], vectors[has])
                for key, (nodes, vectors) in details.embeddings.items()
                if (has := is_kept[nodes] & is_used[nodes]).any()
            },
        )
    return replace(
        graph,
        entities=Names(graph.entities.array.filter(is_used)),
        relations=relations,
        attributes=attributes,
        facts=Facts(relation, entity[facts.subject], entity[facts.object]),
        types=Pairs(*entity[types]),
        same_as=Pairs(*entity[links]),
        literals=Literals(entity[owners], attribute, graph.literals.text.filter(rows)),
        property_graph=details,
    )


def _kept_entities(graph: Graph, scope: Scope) -> Flags:
    classes = np.unique(graph.types.object)
    names = graph.entities.take(classes)

    def members(labels: Sequence[str]) -> Ids:
        chosen = classes[_matches(labels, names, "node has the label")]
        found: Ids = graph.types.subject[np.isin(graph.types.object, chosen)]
        return found

    is_kept = np.full(len(graph.entities), not scope.labels)
    is_kept[members(scope.labels)] = True
    is_kept[members(scope.exclude_labels)] = False
    if (scope.labels or scope.exclude_labels) and is_kept.sum() <= is_kept[classes].sum():
        raise InputError("The label filters leave no node.")
    return is_kept


def _wanted_relations(graph: Graph, scope: Scope) -> tuple[Flags, bool]:
    """Also whether sameAs links stay, which they do unless they are excluded by name."""
    names = list(graph.relations)
    links = _SAME_AS if len(graph.same_as.subject) else set()

    def matches(typed: Sequence[str]) -> Flags:
        return _matches(
            [name for name in typed if name.lower() not in links], names, "relationship has the type"
        )

    is_wanted = matches(scope.relationship_types) | (not scope.relationship_types)
    keeps_links = links.isdisjoint(map(str.lower, scope.exclude_relationship_types))
    return is_wanted & ~matches(scope.exclude_relationship_types), keeps_links


def _matches(typed: Sequence[str], names: Sequence[str], kind: str) -> Flags:
    """A misspelled filter must not pass."""
    found = np.zeros(len(names), dtype=np.bool_)
    short = list(map(short_name, names)) if typed else []
    for name in typed:
        positions = [at for at, spellings in enumerate(zip(names, short, strict=True)) if name in spellings]
        if not positions:
            spelled = {each.lower(): each for each in short}
            close = get_close_matches(name.lower(), spelled, 1)
            raise InputError(f"No {kind} {name}." + (f" Did you mean {spelled[close[0]]}?" if close else ""))
        found[positions] = True
    return found


def _renumbering(is_used: Flags) -> Ids:
    return np.cumsum(is_used, dtype=np.int32) - np.int32(1)
