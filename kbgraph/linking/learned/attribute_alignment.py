"""Finds which attributes of two sources say the same thing, such as `name` and `title`.

Two attributes align if their values are more alike in linked pairs than in random ones.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, distinct_rows, expand, run_starts
from kbgraph.linking.attribute_ranks import attribute_ranks
from kbgraph.linking.attributes import Values
from kbgraph.linking.learned.source_table import Quantity, SourceTable
from kbgraph.linking.sparse import Matrix, entries, matrix

_SAMPLE = 600
_MAX_ATTRIBUTES = 300
_MIN_LIFT = 0.04
_MAX_FIELDS = 7
_MAX_EXTRA_FIELDS = 3
_MAX_NUMBER_FIELDS = 6
_EARTH_KILOMETRES = 6371


class TextField(NamedTuple):
    """Attributes of the left and the right source that are compared with each other as text."""

    left: tuple[int, ...]
    right: tuple[int, ...]
    lift: float  # how much more alike its values are in linked pairs than in random ones
    is_distinctive: bool  # its values are mostly different from entity to entity


@dataclass(frozen=True)
class NumberField:
    """Attributes of the left and the right source that are compared as numbers, dates or places."""

    left: tuple[int, ...]
    right: tuple[int, ...]
    left_points: Floats  # a row for each entity, on a scale where a plain distance makes sense
    right_points: Floats
    near: float  # the usual distance of linked entities
    far: float  # that of random ones

    def closeness(self, rows: Ids, columns: Ids) -> Floats:
        """1 for equal values, 0 for those as far apart as random ones."""
        apart = np.linalg.norm(self.left_points[rows] - self.right_points[columns], axis=1)
        return np.asarray(np.maximum(1 - np.log1p(apart / self.near) / np.log1p(self.far / self.near), -0.2))


@dataclass(frozen=True)
class Alignment:
    """All that is compared between two sources."""

    texts: list[TextField]  # the first is the best at telling entities apart
    names: TextField | None  # every attribute that holds a variant of that first one
    numbers: list[NumberField]
    place: NumberField | None
    paper_weights: list[Floats]  # for each side and attribute


def align(left: SourceTable, right: SourceTable, rows: Ids, columns: Ids, word_idf: Floats) -> Alignment:
    """Align two sources, given their linked pairs as `rows` and `columns`."""
    step = -(-len(rows) // _SAMPLE)
    rows = rows[::step]
    columns = columns[::step]
    # A few links say little about random pairs, so those come from the whole side.
    random_ones = (
        (columns + 1 + np.arange(len(columns)) * 7919 % max(right.size - 1, 1)) % right.size
    ).astype(np.int32)
    texts = left.profiles.texts
    mine = _attributes(left, rows)
    theirs = _attributes(right, columns)
    lift = np.zeros((len(mine), len(theirs)))
    for keys, weights in ((texts.trigrams, np.ones(texts.trigrams.shape[1])), (texts.words, word_idf)):
        held = [_held(left, rows, keys), _held(right, columns, keys)]
        linked = _cosines(held[0], held[1], mine, theirs, weights)
        baseline = _cosines(held[0], _held(right, random_ones, keys), mine, theirs, weights) * (
            right.size > 1
        )
        lift = np.maximum(lift, (linked - baseline) / len(rows))
    paper_weights: list[Floats] = [rank / len(rows) for rank in attribute_ranks(held, len(left.uses))]
    fields, names = _text_fields(left, right, mine, theirs, lift)
    return Alignment(fields, names, *_number_fields(left, right, rows, columns), paper_weights)


def _attributes(table: SourceTable, entities: Ids) -> Ids:
    _, at = expand(table.starts[entities], table.starts[entities + 1])
    uses = np.bincount(table.values.attribute[at], minlength=len(table.uses)) * table.is_text
    maximum = np.argsort(-uses, kind="stable")[:_MAX_ATTRIBUTES]
    return np.sort(maximum[uses[maximum] > 0]).astype(np.int32)


def _held(table: SourceTable, entities: Ids, keys: Matrix) -> Values:
    """Distinct rows of position in `entities`, attribute and key."""
    link, at = expand(table.starts[entities], table.starts[entities + 1])
    is_text = table.is_text[table.values.attribute[at]]
    link = link[is_text]
    at = at[is_text]
    row, key = entries(keys, table.values.value[at])
    return Values(*distinct_rows(link[row], table.values.attribute[at[row]], key))


def _cosines(left: Values, right: Values, mine: Ids, theirs: Ids, weights: Floats) -> Floats:
    """For each pair of attributes, the sum over links of the cosine of their keys."""
    keys = [held.entity.astype(np.int64) << 32 | held.value for held in (left, right)]
    distinct, numbers = np.unique(np.concatenate(keys), return_inverse=True)
    parts = []
    for held, attributes, key in zip(
        (left, right), (mine, theirs), np.split(numbers, [len(keys[0])]), strict=True
    ):
        group = np.cumsum(run_starts(held.entity, held.attribute)) - 1
        weight = weights[held.value]
        weight = weight / np.sqrt(np.bincount(group, weight**2))[group]
        kept = np.isin(held.attribute, attributes)
        row = np.searchsorted(attributes, held.attribute[kept])
        parts.append(matrix(row, key[kept], (len(attributes), len(distinct)), weight[kept]))
    return np.asarray((parts[0] @ parts[1].T).toarray())


def _text_fields(
    left: SourceTable, right: SourceTable, mine: Ids, theirs: Ids, lift: Floats
) -> tuple[list[TextField], TextField | None]:
    variety = np.minimum.outer(left.variety[mine], right.variety[theirs])
    trust = np.multiply.outer(left.profiles.trust[mine], left.profiles.trust[theirs])
    quality = lift * (0.5 + variety) * np.sqrt(trust)
    chosen: list[tuple[int, int]] = []
    ranked = [(i, j) for i, j in np.argwhere(lift >= _MIN_LIFT).tolist()]
    ranked.sort(key=lambda pair: -quality[pair])
    # First one to one; then attributes that are still free, such as a brand that the other has in its title.
    for is_free, maximum in ((all, _MAX_FIELDS), (any, _MAX_EXTRA_FIELDS)):
        limit = len(chosen) + maximum
        for i, j in ranked:
            mine_fits = lift[i, j] >= 0.7 * lift[i].max() and all(i != each for each, _ in chosen)
            theirs_fits = lift[i, j] >= 0.7 * lift[:, j].max() and all(j != each for _, each in chosen)
            if len(chosen) < limit and is_free((mine_fits, theirs_fits)):
                chosen.append((i, j))
    fields = [
        TextField((int(mine[i]),), (int(theirs[j]),), float(lift[i, j]), bool(variety[i, j] > 0.3))
        for i, j in chosen
    ]
    if not fields:
        return [], None
    i, j = chosen[0]
    names = TextField(
        _variants(left, mine, lift[:, j], i), _variants(right, theirs, lift[i], j), lift[i, j], True
    )
    return fields, names if len(names.left + names.right) > 2 else None


def _variants(table: SourceTable, attributes: Ids, lift: Floats, main: int) -> tuple[int, ...]:
    where_present = lift / np.maximum(table.holders[attributes] / table.size, 0.02)
    is_variant = (where_present >= 0.15) & (table.variety[attributes] > 0.5 * table.variety[attributes[main]])
    is_variant &= table.mean_words[attributes] <= 3 * table.mean_words[attributes[main]] + 1
    is_variant &= table.profiles.trust[attributes] == table.profiles.trust[attributes[main]]
    is_variant[main] = False
    return (int(attributes[main]), *attributes[is_variant].tolist())


def _number_fields(
    left: SourceTable, right: SourceTable, rows: Ids, columns: Ids
) -> tuple[list[NumberField], NumberField | None]:
    found = []
    for (i, mine), (j, theirs) in product(enumerate(left.quantities), enumerate(right.quantities)):
        for one, other in _scales(mine, theirs, rows, columns):
            field, quality = _number_field((mine.attribute,), (theirs.attribute,), one, other, rows, columns)
            if field:
                found.append((quality, i, j, field))
    chosen: list[tuple[int, int, NumberField]] = []
    for _, i, j, field in sorted(found, key=lambda each: -each[0]):
        if len(chosen) < _MAX_NUMBER_FIELDS and all(i != each[0] and j != each[1] for each in chosen):
            chosen.append((i, j, field))

    angles = [
        (left.quantities[i], right.quantities[j], field)
        for i, j, field in chosen
        if left.quantities[i].could_be_degrees(180) and right.quantities[j].could_be_degrees(180)
        if field.far > 30 * field.near
    ][:2]
    angles.sort(key=lambda each: float(np.nanquantile(np.abs(each[0].numbers), 0.99)))
    place = None
    if len(angles) == 2 and angles[0][0].could_be_degrees(90):
        (north, their_north, _), (east, their_east, _) = angles
        place, _ = _number_field(
            tuple(dict.fromkeys((north.attribute, east.attribute))),
            tuple(dict.fromkeys((their_north.attribute, their_east.attribute))),
            _on_globe(north.numbers, east.numbers),
            _on_globe(their_north.numbers, their_east.numbers),
            rows,
            columns,
        )
    return [field for _, _, field in chosen], place


def _scales(mine: Quantity, theirs: Quantity, rows: Ids, columns: Ids) -> list[tuple[Floats, Floats]]:
    """As they are; and amounts also as logarithms, with any difference in unit taken out."""
    scales = [(mine.numbers[:, None], theirs.numbers[:, None])]
    if mine.kind == theirs.kind == "number" and not (np.any(mine.numbers < 0) or np.any(theirs.numbers < 0)):
        one, other = (np.log(np.where(each > 0, each, np.nan)) for each in scales[0])
        ratios = one[rows] - other[columns]
        if np.isfinite(ratios).sum() >= 10:
            unit = np.nanmedian(ratios)
            other += unit if abs(unit) > 0.4 else 0
        if np.isfinite(one).any() and np.nanstd(one) > 0.7:
            return [(one, other)]
        scales.append((one, other))
    return scales


def _number_field(
    left: tuple[int, ...], right: tuple[int, ...], one: Floats, other: Floats, rows: Ids, columns: Ids
) -> tuple[NumberField | None, float]:
    linked = np.linalg.norm(one[rows] - other[columns], axis=1)
    linked = linked[np.isfinite(linked)]
    if len(linked) < max(min(3, len(rows)), 0.03 * len(rows)):
        return None, 0
    draw = np.random.default_rng(0).integers
    mine, theirs = (each[np.isfinite(each[:, 0])] for each in (one, other))
    random = np.linalg.norm(mine[draw(len(mine), size=500)] - theirs[draw(len(theirs), size=500)], axis=1)
    random = np.sort(random[np.isfinite(random)])
    if not random.any():
        return None, 0
    # The share of random pairs that are as close as a typical linked one.
    baseline = np.mean(np.searchsorted(random, linked) + np.searchsorted(random, linked, side="right")) / 2
    baseline /= len(random)
    if baseline > 0.28:
        return None, 0
    far = float(np.median(random[random > 0]))
    near = max(
        float(np.quantile(linked, 0.6)), far * 1e-4, 0.3 * float(random[random > 0][0]) * (random[0] == 0)
    )
    return NumberField(left, right, one, other, min(near, far), far), (0.5 - baseline) * len(linked) ** 0.25


def _on_globe(north: Floats, east: Floats) -> Floats:
    north = np.radians(north)
    east = np.radians(east)
    axes = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north) + 0 * east)
    return _EARTH_KILOMETRES * np.stack(axes, axis=1)
