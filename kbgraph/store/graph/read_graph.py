"""Reads the graph from Neo4j into arrays of integers, one slice of internal ids at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.formats.batches import TEXT, link_table
from kbgraph.graph.arrays import Integers, Longs, distinct_rows, run_starts
from kbgraph.graph.graph import Embeddings, Facts, Graph, GraphBuilder, PropertyGraphDetails
from kbgraph.graph.long_values import embeddings_of
from kbgraph.graph.merge_entities import merge_same_as
from kbgraph.graph.names import Names
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.graph.short_names import short_name
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import LABEL_PREDICATES, RDF_TYPE, SAME_AS_PREDICATES, TYPE_PREDICATES
from kbgraph.store.connection import Connection
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_entities import READERS, read_entities, vector_keys
from kbgraph.store.graph.read_properties import (
    LITERAL_TEXT,
    ConversionWarnings,
    KeyLiterals,
    read_literals,
    read_long_lists,
)
from kbgraph.store.graph.token_names import is_reserved
from kbgraph.store.schema import check_format

_SLICE_NODES = 20_000
_BATCH_ROWS = 200_000


@dataclass(frozen=True)
class _Contents:
    """Statements, as positions in `entities` and `predicates`. Either may list a name twice."""

    entities: pa.Array
    predicates: pa.Array
    links: tuple[Integers, Integers, Integers]  # subject, predicate, object
    literals: tuple[Integers, Integers, pa.Table]  # subject, predicate, text


@dataclass
class _Found:
    """What the slices held, under Neo4j's internal ids."""

    ids: list[Longs] = field(default_factory=list)
    names: list[pa.Array] = field(default_factory=list)
    labels: list[tuple[str, Longs]] = field(default_factory=list)
    links: list[tuple[str, Longs, Longs]] = field(default_factory=list)
    literals: list[KeyLiterals] = field(default_factory=list)
    warnings: ConversionWarnings = field(default_factory=ConversionWarnings)


def read_graph(
    connection: Connection, options: ReadOptions = DEFAULT_READING, *, literals: bool = True
) -> Graph:
    """The graph as it is now, edits made in Cypher included.

    Without `literals`, only the labels of an RDF graph are read. Any property may name a property graph's
    nodes. Long values stay on the server unless the options ask for them.
    """
    check_format(connection)
    layout = Layout(connection.read, options.scope or connection.scope)
    is_property_graph = layout.graph_filter.has_keys
    keys = None
    if not (literals or is_property_graph):
        known = (row["key"] for row in connection.read(statement("read/property_keys")))
        keys = [key for key in known if layout.token_map.attribute_of(key) in LABEL_PREDICATES]
    amended = [False, True] if options.include_accepted else [False]
    cut_texts = not (layout.token_map.has_resources or options.whole_texts)
    found = _read_slices(connection, layout, amended, keys, filtered=True, cut_texts=cut_texts)
    long_lists = found.warnings.long_lists
    if options.embeddings or not literals:
        found.warnings.long_lists = Counter()
    found.warnings.report()
    contents = _numbered(found, layout, layout.token_map.attribute_of)
    builder = GraphBuilder()
    builder.add_entities(contents.entities)
    builder.add_predicates(contents.predicates)
    builder.add_links(*contents.links)
    builder.add_literals(*contents.literals)
    graph = builder.build(type_predicates=(*layout.type_predicates, *options.type_predicates))
    if is_property_graph and len(graph.entities):
        details = _details(graph, found, contents, layout)
        if options.embeddings:
            details = replace(details, embeddings=_embeddings(connection, graph, found, long_lists))
        graph = replace(graph, property_graph=details)
    return merge_same_as(graph) if options.merge_same_as else graph


def stored_statements(connection: Connection, *, amendments: bool = False) -> Iterator[pa.Table]:
    """Every statement once, in order of subject; or only the accepted amendments. No filter applies."""
    check_format(connection)
    layout = Layout.load(connection)
    if amendments:
        found = _read_slices(connection, layout, [True], [], filtered=False)
        found.labels.clear()
    else:
        found = _read_slices(connection, layout, [False, True], None, filtered=False)
    found.warnings.report()
    contents = _numbered(found, layout, layout.name_of)
    entities, entity_id = Names.encode(contents.entities)
    predicates, predicate_id = Names.encode(contents.predicates)

    subject, predicate, target = contents.links
    links = distinct_rows(entity_id[subject], predicate_id[predicate], entity_id[target])
    subject, predicate, text = contents.literals
    subject = entity_id[subject]
    predicate = predicate_id[predicate]
    subjects = np.concatenate([links[0], subject])
    order = np.lexsort((np.concatenate([links[1], predicate]), subjects))
    for start in range(0, len(order), _BATCH_ROWS):
        rows = order[start : start + _BATCH_ROWS]
        is_link = rows < len(links[0])
        link = rows[is_link]
        literal = rows[~is_link] - len(links[0])
        of_links = link_table(
            entities.array.take(links[0][link]),
            predicates.array.take(links[1][link]),
            entities.array.take(links[2][link]),
        )
        starts = [entities.array.take(subject[literal]), predicates.array.take(predicate[literal])]
        of_literals = pa.Table.from_arrays([*starts, *text.take(literal).columns], schema=STATEMENTS)
        place = np.concatenate([np.flatnonzero(is_link), np.flatnonzero(~is_link)])
        yield pa.concat_tables([of_links, of_literals]).take(np.argsort(place))


def entity_ids(connection: Connection, layout: Layout) -> set[int]:
    """The internal ids of the nodes that `read_graph` takes."""
    groups = read_entities(connection, layout, _SLICE_NODES, filtered=True).groups
    return {node for group in groups for node in group.ids}


def _read_slices(
    connection: Connection,
    layout: Layout,
    amended: list[bool],
    keys: list[str] | None,
    *,
    filtered: bool,
    cut_texts: bool = False,
) -> _Found:
    """`keys` names the properties to read; None means all. Unless `filtered`, their long lists come too."""
    no_facts = {*TYPE_PREDICATES, *layout.type_predicates, *SAME_AS_PREDICATES}

    def takes(token: str) -> bool:
        is_fact = layout.predicate_of(token) not in no_facts
        return not is_reserved(token) and (
            not filtered or layout.graph_filter.includes_type(token, is_fact=is_fact)
        )

    def read_slice(some: Longs) -> _Found:
        part = _Found()
        ids = some.tolist()
        for row in connection.read(statement("read/links"), ids=ids, amended=amended):
            if takes(row["type"]):
                part.links.append((row["type"], _longs(row["subjects"]), _longs(row["objects"])))
        if keys != []:
            part.literals, part.warnings = read_literals(
                connection,
                layout.token_map,
                ids,
                keys,
                whole=not filtered,
                vectors=vectors,
                cut_texts=cut_texts,
            )
        return part

    with progress.task("Finding the entities"):
        entities = read_entities(connection, layout, _SLICE_NODES, filtered=filtered)
    entities.report(connection, layout, filtered=filtered)
    vectors = []
    if filtered and layout.graph_filter.has_keys:
        vectors = vector_keys(connection, ((group.labels, group.ids) for group in entities.groups))
    found = _Found()
    for group in entities.groups:
        found.ids.append(_longs(group.ids))
        found.names.append(pa.array(group.names, TEXT))
        found.labels += [(label, found.ids[-1]) for label in group.labels if layout.token_map.is_class(label)]
    ids = np.sort(_joined(found.ids))
    slices = [ids[start : start + _SLICE_NODES] for start in range(0, len(ids), _SLICE_NODES)]
    with progress.task("Reading the graph", len(slices)) as advance, ThreadPoolExecutor(READERS) as pool:
        for part in pool.map(read_slice, slices):
            found.links += part.links
            found.literals += part.literals
            found.warnings.add(part.warnings)
            advance(1)
    return found


def _details(graph: Graph, found: _Found, contents: _Contents, layout: Layout) -> PropertyGraphDetails:
    attributes = {layout.token_map.attribute_of(key): key for key, _, _ in found.literals}
    renamed = {attribute: key for attribute, key in attributes.items() if attribute != key}
    subject, predicate, target = contents.links
    relation = graph.relations.ids_of(contents.predicates.to_pylist())[predicate]
    is_fact = relation >= 0
    if is_fact.sum() == len(graph.facts.relation):
        none = Facts.joined([])
        return PropertyGraphDetails(layout.graph_filter.keys, renamed, none, none.relation)
    entity = pc.index_in(contents.entities, value_set=graph.entities.array).to_numpy().astype(np.int32)
    rows = np.stack([relation, entity[subject], entity[target]])[:, is_fact]
    rows = rows[:, np.lexsort(rows[::-1])]
    starts = np.flatnonzero(run_starts(*rows))
    counts = np.diff(starts, append=rows.shape[1])
    repeated = Facts(*rows[:, starts[counts > 1]])
    return PropertyGraphDetails(layout.graph_filter.keys, renamed, repeated, counts[counts > 1])


def _embeddings(
    connection: Connection, graph: Graph, found: _Found, keys: Iterable[str]
) -> dict[str, Embeddings]:
    ids = _joined(found.ids).tolist()
    name_of = dict(zip(ids, pa.chunked_array(found.names, TEXT).to_pylist(), strict=True))
    embeddings = {}
    for key in sorted(keys):
        lists = dict(read_long_lists(connection, ids, key))
        if vectors := embeddings_of(graph.entities, [name_of[node] for node in lists], list(lists.values())):
            embeddings[key] = vectors
    return embeddings


def _numbered(found: _Found, layout: Layout, attribute_of: Callable[[str], str]) -> _Contents:
    """Replaces internal ids by positions, and leaves out nodes that are in no statement."""
    ids = _joined(found.ids)
    by_id = np.argsort(ids)
    sorted_ids = ids[by_id]

    def positions(nodes: Longs) -> Longs:
        """-1 for a node that is no entity."""
        at = np.minimum(np.searchsorted(sorted_ids, nodes), len(ids) - 1)
        return np.where(sorted_ids[at] == nodes, by_id[at], -1)

    predicates = {RDF_TYPE: 0}

    def predicate_column(groups: Sequence[tuple[str, Longs, Any]], name_of: Callable[[str], str]) -> Longs:
        numbers = [predicates.setdefault(name_of(token), len(predicates)) for token, _, _ in groups]
        return np.repeat(_longs(numbers), _longs([len(nodes) for _, nodes, _ in groups]))

    subject, target = (positions(_joined(group[end] for group in found.links)) for end in (1, 2))
    links = np.stack([subject, predicate_column(found.links, layout.predicate_of), target])[:, target >= 0]
    owner = positions(_joined(nodes for _, nodes, _ in found.literals))
    attribute = predicate_column(found.literals, attribute_of)
    text = pa.concat_tables([LITERAL_TEXT.empty_table(), *(table for _, _, table in found.literals)])

    names = pa.concat_arrays([pa.array([], TEXT), *found.names])
    if found.labels:
        members = positions(_joined(nodes for _, nodes in found.labels))
        type_numbers = [predicates.get(name, 0) for name in (*TYPE_PREDICATES, *layout.type_predicates)]
        typed = links[:, np.isin(links[1], type_numbers)]
        classes = [layout.name_of(label) for label, _ in found.labels]
        if layout.token_map.style == "local":
            classes = _with_namespaces(classes, names.take(np.unique(typed[2])).to_pylist())
        names, class_position = _with_names(names, classes)
        labelled = np.repeat(class_position, [len(nodes) for _, nodes in found.labels])
        # A label that no relationship backs was set by the user, or by another loader.
        alone = ~np.isin(members * len(names) + labelled, typed[0] * len(names) + typed[2])
        links = np.hstack([links, np.stack([members, np.zeros_like(members), labelled])[:, alone]])

    is_used = np.zeros(len(names), dtype=np.bool_)
    is_used[np.concatenate([links[0], links[2], owner])] = True
    position = np.cumsum(is_used) - 1
    return _Contents(
        entities=names.filter(is_used),
        predicates=pa.array(list(predicates), TEXT),
        links=(position[links[0]], links[1], position[links[2]]),
        literals=(position[owner], attribute, text),
    )


def _with_namespaces(labels: list[str], classes: list[str]) -> list[str]:
    """A label that has lost its namespace stands for the class node with that local name, if there is one."""
    by_local_name = {short_name(name).lower(): name for name in sorted(classes, reverse=True)}
    by_local_name |= {short_name(name): name for name in sorted(classes, reverse=True)}
    return [by_local_name.get(label) or by_local_name.get(label.lower(), label) for label in labels]


def _with_names(names: pa.Array, wanted: list[str]) -> tuple[pa.Array, Longs]:
    """`names` followed by the wanted ones, and the first position of each of those."""
    extra = pa.array(wanted, TEXT)
    names = pa.concat_arrays([names, extra])
    return names, pc.index_in(extra, value_set=names).to_numpy().astype(np.int64)


def _longs(numbers: Sequence[int]) -> Longs:
    return np.array(numbers, dtype=np.int64)


def _joined(parts: Iterable[Any]) -> Longs:
    return np.concatenate([_longs([]), *parts])
