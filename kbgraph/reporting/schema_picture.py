"""Draws a graph's schema as SVG: a box for each large label, and an arrow for what joins two of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from kbgraph.reporting.elements import Element, element
from kbgraph.reporting.graph_schema import Connection, GraphSchema, LabelSummary
from kbgraph.reporting.grid_layout import place_on_grid
from kbgraph.reporting.wording import counted, shortened

# Points are complex numbers: x + yj.
_CELL = 315 + 185j
_BOX_WIDTH = 158
_MARGIN = 14 + 30j
_LINE_HEIGHT = 14
_LETTER_WIDTH = 7.0
_BEND = 30  # keeps two arrows in opposite directions apart
_MAX_ARROWS = 14
_FEW_ARROWS = 6
_TYPES_ON_ARROW = 4
_TYPES_IN_BOX = 2
_CAPTION_POSITIONS = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74)

_Arrows = dict[tuple[int, int], list[Connection]]  # by the boxes at their two ends


@dataclass(frozen=True)
class _Rectangle:
    centre: complex
    size: complex

    def overlap(self, other: "_Rectangle") -> float:
        apart = self.centre - other.centre
        reach = (self.size + other.size) / 2
        return max(0, reach.real - abs(apart.real)) * max(0, reach.imag - abs(apart.imag))

    def border_towards(self, point: complex) -> complex:
        way = point - self.centre
        half = self.size / 2 + 3 + 3j
        return self.centre + way / max(abs(way.real) / half.real, abs(way.imag) / half.imag)


def picture_note(schema: GraphSchema) -> str:
    """What the picture leaves out, if anything."""
    drawn = sum(schema.labels[position].label is not None for position in schema.drawn)
    arrows = {(each.source, each.target) for each in schema.connections if each.source != each.target}
    parts = [
        f"the main {drawn} of {schema.label_count:,} labels" if 0 < drawn < schema.label_count else "",
        "the most frequent relationships" if len(arrows) > _MAX_ARROWS else "",
    ]
    return f"It shows {' and '.join(filter(None, parts))}." if any(parts) else ""


def schema_picture(schema: GraphSchema) -> Element:
    labels = [schema.labels[position] for position in schema.drawn]
    between: _Arrows = {}
    for each in schema.connections:
        between.setdefault((schema.drawn.index(each.source), schema.drawn.index(each.target)), []).append(
            each
        )
    loops = [between.pop((position, position), []) for position in range(len(labels))]
    arrows = _clearest(between)
    is_crowded = any((target, source) in arrows for source, target in arrows) and len(arrows) > _FEW_ARROWS
    loop_lines = [_type_lines(each, _TYPES_IN_BOX, "↻ ") for each in loops]
    boxes = [
        _Rectangle(
            complex(column * _CELL.real, row * _CELL.imag),
            complex(_BOX_WIDTH, 50 + _LINE_HEIGHT * len(lines) + 4 * bool(lines)),
        )
        for (column, row), lines in zip(place_on_grid(len(labels), list(arrows)), loop_lines, strict=True)
    ]
    taken = list(boxes)
    lines = []
    captions = []
    for (source, target), connections in arrows.items():
        curve = _curve(boxes[source], boxes[target], is_bent=(target, source) in arrows)
        lines.append(_arrow(curve, sum(each.count for each in connections)))
        captions.append(_caption(curve, connections, 1 if is_crowded else _TYPES_ON_ARROW, taken))
    corner, size = _bounds(taken)
    return element(
        "svg.schema",
        *lines,
        *map(_box, boxes, labels, loop_lines),
        *captions,
        viewBox=f"{corner.real:.0f} {corner.imag:.0f} {size.real:.0f} {size.imag:.0f}",
        width=size.real,
        role="img",
        aria_label="The largest labels and the relationships between them. The table below has the same.",
    )


def _clearest(between: _Arrows) -> _Arrows:
    """The largest arrows that fit. A box gets its own largest before any gets more."""
    by_size = sorted(between, key=lambda ends: -sum(each.count for each in between[ends]))
    largest_at = {end: ends for ends in reversed(by_size) for end in ends}
    chosen = list(dict.fromkeys([*largest_at.values(), *by_size]))[:_MAX_ARROWS]
    return {ends: between[ends] for ends in by_size if ends in chosen}


def _bounds(rectangles: Sequence[_Rectangle]) -> tuple[complex, complex]:
    corners = [each.centre + sign * (each.size + _MARGIN) / 2 for each in rectangles for sign in (-1, 1)]
    first = complex(min(each.real for each in corners), min(each.imag for each in corners))
    last = complex(max(each.real for each in corners), max(each.imag for each in corners))
    return first, last - first


def _type_lines(connections: Sequence[Connection], limit: int, sign: str = "") -> list[str]:
    if len(connections) <= limit + 1:
        return [sign + shortened(each.name, 18) for each in connections]
    return [*_type_lines(connections[:limit], limit, sign), f"and {len(connections) - limit:,} more"]


def _box(box: _Rectangle, label: LabelSummary, loops: Sequence[str]) -> Element:
    corner = box.centre - box.size / 2
    x = box.centre.real
    return element(
        "g",
        element("title", label.label or label.name),
        element("rect.node", x=corner.real, y=corner.imag, width=box.size.real, height=box.size.imag, rx=10),
        element("text.name", shortened(label.name, 16), x=x, y=corner.imag + 22),
        element("text.size", counted(label.nodes, "node"), x=x, y=corner.imag + 39),
        *(
            element("text", line, x=x, y=corner.imag + 57 + _LINE_HEIGHT * position)
            for position, line in enumerate(loops)
        ),
    )


def _curve(source: _Rectangle, target: _Rectangle, *, is_bent: bool) -> tuple[complex, complex, complex]:
    """The start, control point and end of a quadratic curve."""
    way = target.centre - source.centre
    control = source.centre + way / 2 + (2j * _BEND * way / abs(way) if is_bent else 0)
    return source.border_towards(control), control, target.border_towards(control)


def _arrow(curve: tuple[complex, complex, complex], count: int) -> Element:
    start, control, end = curve
    heading = (end - control) / abs(end - control)
    head = (end, end - heading * (10 + 4.5j), end - heading * (10 - 4.5j))
    path = f"M{_point(start)}Q{_point(control)} {_point(end - 8 * heading)}"
    return element(
        "g",
        element("path", d=path, stroke_width=min(3, 0.8 + math.log10(count) / 3)),
        element("polygon", points=" ".join(map(_point, head))),
    )


def _caption(
    curve: tuple[complex, complex, complex],
    connections: Sequence[Connection],
    limit: int,
    taken: list[_Rectangle],
) -> Element:
    """At the place along the curve where it covers least of what is `taken`, to which it is added."""
    start, control, end = curve
    lines = _type_lines(connections, limit)
    size = complex(_LETTER_WIDTH * max(map(len, lines)) + 6, _LINE_HEIGHT * len(lines) + 4)
    places = [
        _Rectangle((1 - at) ** 2 * start + 2 * at * (1 - at) * control + at**2 * end, size)
        for at in _CAPTION_POSITIONS
    ]
    place = min(places, key=lambda each: sum(map(each.overlap, taken)))
    taken.append(place)
    corner = place.centre - size / 2
    return element(
        "g",
        element("title", ", ".join(f"{each.name}: {each.count:,}" for each in connections[:20])),
        element("rect.caption", x=corner.real, y=corner.imag, width=size.real, height=size.imag, rx=4),
        *(
            element("text", line, x=place.centre.real, y=corner.imag + 13 + _LINE_HEIGHT * position)
            for position, line in enumerate(lines)
        ),
    )


def _point(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"
