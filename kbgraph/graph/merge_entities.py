"""Merges the entities that sameAs links join, so that each counts once."""

from dataclasses import replace

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.graph.graph import Facts, Graph, GraphBuilder, Pairs, PropertyGraphDetails
from kbgraph.graph.vocabulary import RDF_TYPE


def smallest_in_cluster(links: Pairs, entity_count: int) -> Ids:
    """For each entity, the smallest one that links lead to, in either direction."""
    smallest = np.arange(entity_count, dtype=np.int32)
    one, other = links
    while len(one):
        np.minimum.at(smallest, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(shortcut := smallest[smallest], smallest):
            smallest = shortcut
        apart = smallest[one] != smallest[other]
        one = smallest[one[apart]]
        other = smallest[other[apart]]
    return smallest


def merge_same_as(graph: Graph) -> Graph:
    """Each cluster becomes one entity under its smallest name, with all its facts, types and literals."""
    if not len(graph.same_as.subject):
        return graph
    names, merged = graph.entities.restricted_to(smallest_in_cluster(graph.same_as, len(graph.entities)))
    builder = GraphBuilder()
    builder.add_entities(names.array)
    facts = graph.facts
    types = graph.types
    literals = graph.literals
    first_relation = builder.add_predicates(graph.relations.array)
    builder.add_links(merged[facts.subject], facts.relation + first_relation, merged[facts.object])
    is_a = np.full(len(types.subject), builder.add_predicates([RDF_TYPE]))
    builder.add_links(merged[types.subject], is_a, merged[types.object])
    first_attribute = builder.add_predicates(graph.attributes.array)
    builder.add_literals(merged[literals.subject], literals.attribute + first_attribute, literals.text)
    details = graph.property_graph
    if details:
        # The rest is by entity ids, which have changed.
        none = Facts.joined([])
        details = PropertyGraphDetails(details.keys, details.property_keys, none, none.relation)
    return replace(builder.build(), type_predicates=graph.type_predicates, property_graph=details)
