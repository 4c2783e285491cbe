"""Decides which source (data set) each entity belongs to: by its IRI's host, its file, or a namespace."""

import logging
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.graph import Graph
from kbgraph.graph.names import Names
from kbgraph.graph.vocabulary import BLANK_PREFIX
from kbgraph.linking.link_settings import LinkSettings

_log = logging.getLogger("kbgraph")

# For each file, the names of the entities that it describes. The first file to name an entity has it.
Files = Mapping[str, pa.Array]

_HOST = r"^(?:[A-Za-z][\w+.-]*://(?:[^/?#@]*@)?|(?:urn|URN):)(?P<host>[^/?#:]+)"


@dataclass(frozen=True)
class Sources:
    """The data sets that linking compares, and the one that each entity is from.

    A source describes its entities: a host that is only pointed at, as homepages are, is none.
    """

    names: list[str]
    of: Ids  # for each entity; -1 for classes, predicates, blank nodes and whatever has no source

    def entities(self, source: int) -> Ids:
        return np.flatnonzero(self.of == source).astype(np.int32)


def has_several_sources(graph: Graph, other_hosts: Iterable[str] = ()) -> bool:
    """Whether there is anything to link, going by hosts.

    A graph that was read without its literals may lack `other_hosts`.
    """
    return len({*_sources(graph, _hosts(graph)).names, *other_hosts}) > 1


def find_sources(graph: Graph, settings: LinkSettings, files: Callable[[], Files]) -> Sources:
    """The sources as the settings ask for them. Raises unless there is something to link."""

    def named(others: pa.Array) -> Sources:
        return _sources(graph, _with_namespaces(graph, others, settings.namespaces))

    sources = named(_files(graph, files()) if settings.sources == "file" else _hosts(graph))
    if sources.names and settings.duplicates and settings.sources != "file":
        sources = named(_hosts(graph).fill_null("the graph"))  # plain names beside a few IRIs
    needed = 1 if settings.duplicates else 2
    if len(sources.names) < needed and settings.sources == "auto":
        by_file = named(_files(graph, files()))
        if len(by_file.names) >= needed:
            sources = by_file
            _log.info("Hosts do not tell the sources apart, so each file is a source.")
    if not sources.names and settings.duplicates:
        sources = named(pa.repeat(pa.scalar("the graph", pa.large_string()), len(graph.entities)))
    if not sources.names and settings.duplicates:
        raise InputError("The graph has no entity to compare.")
    if len(sources.names) < needed:
        found = f"only one source, {sources.names[0]}" if sources.names else "no source"
        advice = "check the namespaces" if settings.namespaces else "name them with --source NAME=NAMESPACE"
        raise InputError(
            f"The graph has {found}, and links join two. Give each source a file of its own, "
            f"{advice}, or look inside one with --duplicates."
        )
    return sources


def _hosts(graph: Graph) -> pa.Array:
    return pc.utf8_lower(pc.struct_field(pc.extract_regex(graph.entities.array, _HOST), "host"))


def _files(graph: Graph, files: Files) -> pa.Array:
    number = np.full(len(graph.entities), -1)
    for position, described in reversed(list(enumerate(files.values()))):
        ids = pc.index_in(described, value_set=graph.entities.array).drop_null().to_numpy()
        number[ids] = position
    return pa.array(list(files), pa.large_string()).take(pa.array(number, mask=number < 0))


def _with_namespaces(graph: Graph, labels: pa.Array, namespaces: Mapping[str, str]) -> pa.Array:
    for start in sorted(namespaces, key=len):  # the longest comes last, and wins
        inside = pc.starts_with(graph.entities.array, start)
        if not pc.any(inside).as_py():
            nearest = min(bisect_left(graph.entities, start), len(graph.entities) - 1)
            raise InputError(f"No entity's name starts with {start}. One is {graph.entities[nearest]}.")
        labels = pc.if_else(inside, pa.scalar(namespaces[start], labels.type), labels)
    return labels


def _sources(graph: Graph, labels: pa.Array) -> Sources:
    eligible = pc.and_not(pc.is_valid(labels), pc.starts_with(graph.entities.array, BLANK_PREFIX))
    eligible = eligible.to_numpy(zero_copy_only=False)
    eligible[graph.types.object] = False
    predicates = graph.entities.ids_of([*graph.relations, *graph.attributes])
    eligible[predicates[predicates >= 0]] = False
    names, _ = Names.encode(pc.unique(labels.filter(eligible & _is_described(graph))))
    source = pc.index_in(labels, value_set=names.array).fill_null(-1).to_numpy()
    return Sources(list(names), np.where(eligible, source, -1).astype(np.int32))


def _is_described(graph: Graph) -> Flags:
    # An entity that occurs nowhere else must have literals, even if they were not read.
    described = np.ones(len(graph.entities), dtype=np.bool_)
    for pointed_at in (graph.facts.object, *graph.same_as):
        described[pointed_at] = False
    for subjects in (graph.facts.subject, graph.types.subject, graph.literals.subject):
        described[subjects] = True
    return described
