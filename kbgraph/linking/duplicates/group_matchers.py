"""Chooses for each group of entities whether to match it as records or by names, and fits that matcher."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph import progress
from kbgraph.graph.arrays import Ids
from kbgraph.graph.graph import Pairs
from kbgraph.linking.clusters import KnownLinks
from kbgraph.linking.duplicates.agglomeration import pairs_within
from kbgraph.linking.duplicates.entity_context import EntityContext
from kbgraph.linking.duplicates.entity_groups import entity_groups
from kbgraph.linking.duplicates.name_forms import NameForms
from kbgraph.linking.duplicates.name_matcher import NamedEntities, NameMatcher, families
from kbgraph.linking.duplicates.pair_scores import PairMatcher
from kbgraph.linking.duplicates.record_fields import Field, FieldReader
from kbgraph.linking.duplicates.record_matcher import RecordMatcher, is_distinctive
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, union
from kbgraph.shards import Executor

_MIN_INFORMATION = 1.0  # in nats, of all fields beside the name and the description
_MAX_NAME_LETTERS = 40  # on average; longer texts are headlines or sentences


def group_matchers(
    reader: FieldReader, known: KnownLinks, executor: Executor
) -> Iterator[tuple[Ids, PairMatcher]]:
    """Each matcher comes with its entities, in ascending order.

    All entities of a source that have little but a name get one matcher, since their types are often as
    unsure as their names.
    """
    graph = reader.graph
    groups = entity_groups(graph, known.sources)
    by_name: dict[int, list[NamedEntities]] = {}
    with progress.task("Looking for duplicates", sum(len(each.entities) for each in groups)) as advance:
        for entities, source, _ in groups:
            fields = reader.fields(entities)
            named = _named(entities, fields)
            if named and _has_little_else(fields):
                by_name.setdefault(source, []).append(named)
            elif len(entities) > 1 and any(map(is_distinctive, fields)):
                relations = [each.relation for each in fields if not each.is_own]
                context = EntityContext(graph, entities, without=relations)
                matcher = RecordMatcher(fields, context, *known_pairs(known, entities), executor)
                if named and _only_names_agree(named, matcher):
                    by_name.setdefault(source, []).append(named)
                else:
                    yield entities, matcher
            advance(len(entities))
        for parts in by_name.values():
            entities = np.concatenate([each.entities for each in parts])
            order = np.argsort(entities)
            names = pa.concat_arrays([each.names for each in parts]).take(order)
            descriptions = pa.concat_arrays([each.descriptions for each in parts]).take(order)
            named = NamedEntities(entities[order], names, descriptions)
            yield (
                named.entities,
                NameMatcher(graph, named, union(*known_pairs(known, named.entities)), executor),
            )


def known_pairs(known: KnownLinks, entities: Ids) -> tuple[CandidatePairs, CandidatePairs]:
    """The linked and the rejected pairs among some entities, by their positions, the smaller first."""

    def local(pairs: Pairs) -> CandidatePairs:
        inside = (
            np.isin(pairs.subject, entities)
            & np.isin(pairs.object, entities)
            & (pairs.subject != pairs.object)
        )
        ends = [np.searchsorted(entities, end[inside]) for end in pairs]
        return union((np.minimum(*ends), np.maximum(*ends)))

    return local(known.links), local(known.rejected)


def _is_description(field: Field) -> bool:
    return field.is_own and (field.role == "description" or field.kind == "prose")


def _named(entities: Ids, fields: list[Field]) -> NamedEntities | None:
    names = [each for each in fields if each.role == "name"] or [each for each in fields if each.is_name]
    if not names or pc.mean(pc.binary_length(names[0].plain)).as_py() > _MAX_NAME_LETTERS:
        return None
    written = names[0].written
    descriptions = next((each.written for each in fields if _is_description(each)), None)
    return NamedEntities(
        entities, written, pa.nulls(len(entities), written.type) if descriptions is None else descriptions
    )


def _has_little_else(fields: list[Field]) -> bool:
    name = next(each for each in fields if each.is_name)
    return (
        sum(each.information for each in fields if each is not name and not _is_description(each))
        < _MIN_INFORMATION
    )


def _only_names_agree(named: NamedEntities, matcher: RecordMatcher) -> bool:
    """Whether the name is the key, many names have variants, and the other fields do not confirm those.

    The other fields then hold what the extraction noted, such as counts and the ids of chunks.
    """
    if len(pc.unique(named.names)) < 0.98 * len(named.names):
        return False
    variants = pairs_within(families(NameForms(named.names)))
    believed = matcher.candidates.where(matcher.scores.log_odds > 0)
    return variants.size >= max(3, 0.015 * len(named.names)) and bool(
        variants.are_among(believed).mean() < 0.5
    )
