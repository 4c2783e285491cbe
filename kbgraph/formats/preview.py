"""Summarises what an import would find in each file, for `import --dry-run`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import TEXT
from kbgraph.formats.predicate_limit import PredicateLimit
from kbgraph.formats.property_graphs.collector import Section
from kbgraph.formats.property_graphs.reader import PropertyGraphReader
from kbgraph.formats.terms import Literal, format_literal
from kbgraph.formats.triple_sources import Part, Source, as_sources, parts_of

_TRIPLES_SHOWN = 5
_MAX_PARTS = 16


@dataclass(frozen=True)
class Preview:
    """What `import --dry-run` shows for one file."""

    file: str
    format: str
    triples: int  # repeats included
    literals: int  # triples whose object is one
    entities: int
    predicates: int
    lines_skipped: int
    first: list[tuple[str, str, str]]  # with literals in N-Triples syntax
    warnings: list[str]
    # Only for the file of a property graph: how many nodes have each label, and relationships each type.
    nodes: int = 0
    labels: dict[str, int] = field(default_factory=dict)
    relationship_types: dict[str, int] = field(default_factory=dict)


def previews(sources: Iterable[Source]) -> Iterator[Preview]:
    """Reads everything, and fails where an import would."""
    sources = as_sources(sources)
    predicates = PredicateLimit(sources)
    nodes = PropertyGraphReader(sources)
    for source in sources:
        # A file with no triples is refused only after it is read.
        yield from [_preview(part, predicates) for part in parts_of(source, nodes)]
    nodes.graph()  # each relationship must find its nodes


def _preview(part: Part, all_predicates: PredicateLimit) -> Preview:
    first: list[tuple[str, str, str]] = []
    names: list[pa.Array] = []
    predicates: set[str] = set()
    literals = 0
    for batch in part.batches:
        predicates |= all_predicates.add(batch)
        literals += len(batch) - batch["datatype"].null_count
        objects = batch["object"].filter(pc.is_null(batch["datatype"]))
        names.append(_distinct(batch["subject"].chunks + objects.chunks))
        if len(names) > _MAX_PARTS:
            names = [_distinct(names)]
        for row in batch[: _TRIPLES_SHOWN - len(first)].to_pylist():
            subject, predicate, text, datatype, language = row.values()
            first.append(
                (subject, predicate, format_literal(Literal(text, datatype, language)) if datatype else text)
            )
    preview = Preview(
        file=part.name.encode(errors="replace").decode(),
        format="; ".join(part.found) or "empty",
        triples=part.count,
        literals=literals,
        entities=len(_distinct(names)),
        predicates=len(predicates),
        lines_skipped=part.skipped,
        first=first,
        warnings=part.warnings,
    )
    return _with_nodes(preview, part.section) if part.section else preview


def _with_nodes(preview: Preview, section: Section) -> Preview:
    graph = section.graph
    labels = Counter(label for node in section.listed for label in graph.labels[node])
    types = Counter(relationship.kind for relationship in section.relationships)
    keys = Counter(key for node in section.listed for key in graph.properties[node])
    ends = {end for relationship in section.relationships for end in (relationship.start, relationship.end)}
    links = [
        (":".join(filter(None, start)), kind, ":".join(filter(None, end)))
        for start, kind, end, _, _ in section.relationships[:_TRIPLES_SHOWN]
    ]
    values = [
        (":".join(graph.labels[node]), key, repr(value))
        for node in section.listed[:1]
        for key, value in graph.properties[node].items()
    ]
    return replace(
        preview,
        literals=keys.total(),
        entities=len(section.listed) + len(ends - section.nodes.keys()),
        predicates=len(keys) + len(types),
        first=values[:_TRIPLES_SHOWN] + links,
        nodes=len(section.listed),
        labels=dict(labels.most_common()),
        relationship_types=dict(types.most_common()),
    )


def _distinct(names: list[pa.Array]) -> pa.Array:
    return pc.unique(pa.chunked_array(names, TEXT))
