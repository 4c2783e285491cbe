"""Lays out a group of entities as records: one column, a *field*, for each attribute worth comparing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, expand, offsets_of, places_in_runs, run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.short_names import short_name
from kbgraph.linking.attributes import Attributes
from kbgraph.linking.duplicates.composite_names import with_parts_moved
from kbgraph.linking.duplicates.field_roles import Role, role_of
from kbgraph.linking.duplicates.placeholders import is_used_as_placeholder, is_written_as_placeholder
from kbgraph.linking.quantities import parse_quantities
from kbgraph.linking.text_features import folded, squeezed

# A text has words, a code is mostly digits, prose is long, and only equality counts for an exact value.
FieldKind = Literal["text", "code", "prose", "exact"]

_MAX_FIELDS = 24
_MAX_RELATION_FIELDS = 8
_MAX_VALUES = 8  # of one attribute of one entity
_MIN_COVERAGE = 0.02
_PROSE_LETTERS = 110
_SAMPLE = 400
_GENERATED = r"^(?:[0-9a-f]{8}-?(?:[0-9a-f]{4}-?){3}[0-9a-f]{12}|[0-9a-f]{32,})$"


@dataclass(frozen=True)
class Field:
    """One attribute of all records. Values that differ only in case and punctuation have the same code."""

    name: str
    kind: FieldKind
    role: Role
    codes: Ids  # for each record; -1 if it has no value, or a placeholder
    plain: pa.Array  # for each code, a value in lower-case ASCII
    written: pa.Array  # for each record, its values as the graph has them, or null
    relation: int = -1  # if the values are the names of neighbours

    @property
    def is_own(self) -> bool:
        return self.relation < 0

    @cached_property
    def counts(self) -> Longs:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.plain))

    @cached_property
    def holders(self) -> int:
        return int(self.counts.sum())

    @property
    def variety(self) -> float:
        return np.count_nonzero(self.counts) / max(self.holders, 1)

    @cached_property
    def shares(self) -> Floats:
        """For each value, the probability that another thing than its holder has it too.

        Where few values repeat, that is far less than one in all records, as Good and Turing estimate it.
        """
        others = np.maximum(self.counts - 1, 1)
        repeated = (self.counts[self.counts > 1].sum() + 1) / (self.holders + 1)
        return np.asarray(others * repeated ** (1 / others) / max(self.holders - 1, 1))

    @cached_property
    def entropy(self) -> float:
        """How much a value tells records apart, in nats."""
        counts = self.counts[self.counts > 0]
        return float((counts * np.log(self.holders / counts)).sum() / max(self.holders, 1))

    @property
    def information(self) -> float:
        """The entropy for each record, counting those that have no value."""
        return self.entropy * self.holders / len(self.codes)

    @property
    def is_name(self) -> bool:
        return self.role in ("name", "name part")


class FieldReader:
    """Gives the fields of any group of one graph's entities."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.attributes = Attributes(graph)
        self._literal_starts = offsets_of(graph.literals.subject, len(graph.entities))
        self._by_subject = np.argsort(graph.facts.subject, kind="stable")
        self._fact_starts = offsets_of(graph.facts.subject, len(graph.entities))

    def fields(self, entities: Ids) -> list[Field]:
        """The most telling first."""
        found = [each for each in self._literal_fields(entities) if _can_agree(each)]
        if not any(each.is_name for each in found):
            found = _with_a_name(found, len(entities))
        if not any(each.is_name and each.holders >= 0.9 * len(entities) for each in found):
            found += self._iri_fields(entities)
        if not found:
            return []
        found = _without_composite_names(found)
        found += self._relation_fields(entities)
        best = max(found, key=lambda each: (each.is_name, each.information))
        found = [each if each.is_name else _without_placeholders(each, best) for each in found]
        return sorted(found, key=lambda each: -each.information)

    def _literal_fields(self, entities: Ids) -> list[Field]:
        record, rows = expand(self._literal_starts[entities], self._literal_starts[entities + 1])
        _, attribute, value = self.attributes.literals.where(rows)
        kept = places_in_runs(record, attribute) < _MAX_VALUES
        holders = np.bincount(attribute[run_starts(record, attribute)])
        fields = []
        for each in _most_held(holders, _MIN_COVERAGE * len(entities))[:_MAX_FIELDS]:
            key = short_name(self.graph.key_as_written(self.graph.attributes[each]))
            mine = kept & (attribute == each)
            written = _by_record(record[mine], self.attributes.texts.take(value[mine]), len(entities))
            fields.append(_field(key, role_of(key), written))
        return fields

    def _relation_fields(self, entities: Ids) -> list[Field]:
        """A relation with one object for each subject, such as `bornIn`, is like a property."""
        record, at = expand(self._fact_starts[entities], self._fact_starts[entities + 1])
        relation, _, target = self.graph.facts.take(self._by_subject[at])
        is_first = run_starts(record, relation)
        holders = np.bincount(relation[is_first])
        holders[np.bincount(relation) > 1.1 * holders] = 0
        fields = []
        for each in _most_held(holders, 0.3 * len(entities))[:_MAX_RELATION_FIELDS]:
            mine = is_first & (relation == each)
            best = self.attributes.best_names[target[mine]]
            best = np.where(self.attributes.is_worded[best], best, self.attributes.name_of[target[mine]])
            names = self.attributes.texts.take(best)
            field = _field(
                short_name(self.graph.relations[each]),
                "other",
                _by_record(record[mine], names, len(entities)),
            )
            is_text = field.kind == "text" and self.attributes.is_worded[best].mean() > 0.5
            fields.append(replace(field, kind="text" if is_text else "exact", role="other", relation=each))
        return [each for each in fields if each.holders > 1]

    def _iri_fields(self, entities: Ids) -> list[Field]:
        """The entities' own names, or the ends of their IRIs, if those are words."""
        own = self.attributes.texts.take(self.attributes.name_of[entities])
        if self.graph.property_graph or _share(_sample(own), r"^[^\d/]*\pL\pL[^\d/]*$") < 0.5:
            return []
        return [replace(_field("IRI", "name", own), role="name")]


def _with_a_name(fields: list[Field], count: int) -> list[Field]:
    """Where no key says "name", a short text that nearly all records have and few share is one."""
    texts = [
        each
        for each in fields
        if each.kind == "text"
        and each.role in ("other", "identifier", "place", "description")
        and each.holders >= 0.9 * count
        and each.variety > 0.5
        and _share(_sample(each.plain), r"\d") < 0.3
    ]
    best = max(
        texts,
        key=lambda each: (pc.mean(pc.binary_length(each.plain)).as_py() > 4, each.information),
        default=None,
    )
    return [replace(each, role="name") if each is best else each for each in fields]


def _without_composite_names(fields: list[Field]) -> list[Field]:
    name = next((each for each in fields if each.role == "name"), None)
    others = [each for each in fields if each.role in ("other", "place") and each.kind in ("text", "code")]
    moved = name and with_parts_moved(name.written, [each.written for each in others])
    if not (name and moved):
        return fields
    changed = {
        id(each): replace(_field(each.name, each.role, column), role=each.role, written=each.written)
        for each, column in zip([name, *others], [moved[0], *moved[1]], strict=True)
    }
    return [changed.get(id(each), each) for each in fields]


def _most_held(holders: Longs, minimum: float) -> list[int]:
    order = np.argsort(-holders, kind="stable")
    return list(order[holders[order] >= max(minimum, 1)].tolist())


def _by_record(record: Longs, texts: pa.Array, count: int) -> pa.Array:
    starts = offsets_of(record, count)
    lists = pa.LargeListArray.from_arrays(starts, texts, mask=pa.array(np.diff(starts) == 0))
    return pc.binary_join(lists, pa.scalar("; ", texts.type))


def _field(name: str, role: Role, written: pa.Array) -> Field:
    encoded = written.dictionary_encode()
    plain = folded(encoded.dictionary)
    kind, plain = _kind_and_form(plain)
    spelling = plain if kind == "exact" else squeezed(plain).as_array()
    is_void = is_written_as_placeholder(plain) | (pc.binary_length(spelling).to_numpy() == 0)
    code = spelling.dictionary_encode().indices.to_numpy()
    _, first = np.unique(code, return_index=True)
    codes = np.append(np.where(is_void, -1, code), -1)[encoded.indices.fill_null(-1).to_numpy()]
    field = Field(name, kind, role, codes.astype(np.int32), plain.take(first), written)
    return replace(field, role=_checked_role(field))


def _kind_and_form(plain: pa.Array) -> tuple[FieldKind, pa.Array]:
    """The kind of some distinct values, and those with dates and measured numbers written in one way."""
    sample = _sample(plain)
    lengths = pc.binary_length(sample).to_numpy()
    if lengths.mean() > _PROSE_LETTERS:
        return "prose", plain
    digits = pc.count_substring_regex(sample, r"\d").to_numpy()
    if np.mean(digits >= 0.3 * lengths) < 0.6:
        return "text", plain
    if _share(sample, r"^-?\d+\.\d+(e[-+]?\d+)?$") > 0.5:
        return "exact", pc.replace_substring_regex(plain, r"^(-?\d+)(?:(\.\d{0,4}[1-9])\d*|\.\d*)$", r"\1\2")
    plain = pc.replace_substring_regex(plain, r"[t ]00:00(:00(\.0+)?)?z?$", "")
    is_iso = pc.match_substring_regex(plain, r"^\d{4}-\d\d-\d\d").to_numpy(zero_copy_only=False)
    if not is_iso.all() and (parsed := parse_quantities(sample)) and parsed.kind == "date":
        return "code", _as_iso_dates(plain, is_iso)
    return "code", plain


def _as_iso_dates(plain: pa.Array, is_iso: Flags) -> pa.Array:
    parsed = parse_quantities(plain)
    if not parsed or parsed.kind != "date":
        return plain
    chosen = np.isfinite(parsed.parts[0]) & ~is_iso & (pc.binary_length(plain).to_numpy() <= 18)
    chosen &= ~pc.match_substring(plain, ":").to_numpy(zero_copy_only=False)
    days = np.round(parsed.parts[0][chosen] * 372).astype(np.int64).tolist()  # as if each month had 31
    dates = [f"{day // 372:04}-{day % 372 // 31 + 1:02}-{day % 31 + 1:02}" for day in days]
    return pc.replace_with_mask(plain, pa.array(chosen), pa.array(dates, plain.type))


def _checked_role(field: Field) -> Role:
    """The values overrule the key: a `title` that is "Mr" or "Dr" is no name."""
    if field.is_name:
        return (
            field.role if field.kind == "text" and field.variety > 0.01 + 3 / (field.holders + 9) else "other"
        )
    if field.role in ("identifier", "other") and field.kind != "prose" and field.kind != "exact":
        sample = _sample(field.plain)
        lengths = np.bincount(pc.count_substring_regex(sample, r"\w").to_numpy())
        is_code = _share(sample, r"^\S*\d\S*( \S+)?$|^[\d\s-]+$") > 0.9 and _share(sample, r"^.{6}") > 0.9
        is_code &= lengths.max() > 0.7 * len(sample)  # amounts vary in length
        is_date = _share(sample, r"^\d{4}-\d\d-\d\d|^(18|19|20)\d\d[01]\d[0-3]\d$") > 0.5
        # Duplicates lower the variety. A short code may be a postcode, so it needs more.
        is_varied = field.variety > (0.15 if field.role == "identifier" or lengths.argmax() >= 8 else 0.8)
        return (
            "identifier"
            if is_varied and (field.role == "identifier" or (is_code and not is_date))
            else "other"
        )
    return field.role


def _can_agree(field: Field) -> bool:
    """Serial numbers and UUIDs that never repeat were given to records, not to the things described."""
    if field.role == "bookkeeping" or not field.holders:
        return False
    if field.variety < 1:
        return True
    sample = _sample(field.plain)
    if _share(sample, r"^\d{1,9}$") == 1 and field.role != "birth":
        numbers = np.sort(sample.cast(pa.int64()).to_numpy())
        steps = np.diff(numbers) * len(sample) / len(field.plain)
        return len(steps) > 0 and bool(np.median(steps) > 8)
    return _share(sample, _GENERATED) < 0.9


def _without_placeholders(field: Field, best: Field) -> Field:
    is_placeholder = is_used_as_placeholder(field.codes, best.codes)
    if field is best or not is_placeholder.any():
        return field
    return replace(field, codes=np.where(np.append(is_placeholder, True)[field.codes], -1, field.codes))


def _sample(texts: pa.Array) -> pa.Array:
    return texts.take(np.arange(0, len(texts), max(1, len(texts) // _SAMPLE)))


def _share(texts: pa.Array, pattern: str) -> float:
    return float(pc.mean(pc.match_substring_regex(texts, pattern)).as_py() or 0)
