"""The geometry of a schematic, and the layout of one series/parallel arm in it.

Lengths are in schemdraw's units, in which a resistor's body is 1 long. y points up.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.catalog import Element, OnePort, Parallel, Series

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

TEXT_HEIGHT = 0.36
_LETTER_WIDTH = 0.62 * TEXT_HEIGHT
_PART_LENGTH = 1.7
_HALF_BODY = 0.3
_CLEARANCE = 0.15
_LEAD = 0.35


class Symbol(NamedTuple):
    element: Element
    start: Point
    end: Point


class Label(NamedTuple):
    """One line of text, centred on the height of `at`."""

    text: str
    at: Point
    anchor: Anchor = "middle"
    role: Literal["name", "value", "pin", "remark"] = "remark"


@dataclass
class Sketch:
    """All that a schematic shows. Wires that merely cross are not joined."""

    symbols: list[Symbol] = field(default_factory=list)
    wires: list[tuple[Point, Point]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    terminals: list[Point] = field(default_factory=list)
    winding_dots: list[Point] = field(default_factory=list)

    def wire(self, *points: Point) -> None:
        self.wires += [(a, b) for a, b in pairwise(map(_snapped, points)) if a != b]

    def junctions(self) -> list[Point]:
        """Where three or more leads meet."""
        ends = [point for wire in self.wires for point in wire]
        ends += [point for symbol in self.symbols for point in (symbol.start, symbol.end)]
        return [point for point, leads in Counter(ends).items() if leads > 2]


class Extent(NamedTuple):
    """The room an arm needs: along its axis, then above and below (or to left and right)."""

    length: float
    before: float
    after: float


def text_width(text: str) -> float:
    return _LETTER_WIDTH * len(text)


def part_value(element: Element) -> str:
    return format_quantity(element.value, PART_UNITS[element.kind], 4)


def extent(arm: OnePort, *, upright: bool = False) -> Extent:
    if isinstance(arm, Element):
        width = max(text_width(arm.name), text_width(part_value(arm)))
        if upright:
            return Extent(
                _PART_LENGTH, _HALF_BODY + _CLEARANCE, _HALF_BODY + width + 3 * _CLEARANCE
            )
        side = _HALF_BODY + TEXT_HEIGHT + 2 * _CLEARANCE
        return Extent(max(_PART_LENGTH, width + 2 * _CLEARANCE), side, side)
    assert isinstance(arm, Series | Parallel)
    extents = [extent(part, upright=upright) for part in arm.parts]
    lengths, befores, afters = zip(*extents, strict=True)
    if isinstance(arm, Series):
        return Extent(sum(lengths), max(befores), max(afters))
    offsets = _offsets(extents)
    return Extent(max(lengths) + 2 * _LEAD, befores[0] - offsets[0], offsets[-1] + afters[-1])


def draw_arm(sketch: Sketch, arm: OnePort, start: Point, end: Point) -> None:
    """Stretch the arm from `start` to `end`, which lies to the right or straight below."""
    upright = abs(end[0] - start[0]) < abs(end[1] - start[1])
    length = start[1] - end[1] if upright else end[0] - start[0]

    def point(along: float, across: float = 0.0) -> Point:
        dx, dy = (across, along) if upright else (along, across)
        return start[0] + dx, start[1] - dy

    if isinstance(arm, Element):
        sketch.symbols.append(Symbol(arm, _snapped(start), _snapped(end)))
        sketch.labels += _labels(arm, point(length / 2), upright)
        return
    assert isinstance(arm, Series | Parallel)
    extents = [extent(part, upright=upright) for part in arm.parts]
    needed = extent(arm, upright=upright).length
    if isinstance(arm, Series):
        stops = accumulate((e.length * length / needed for e in extents), initial=0.0)
        for part, (near, far) in zip(arm.parts, pairwise(stops), strict=True):
            draw_arm(sketch, part, point(near), point(far))
        return
    near = (length - needed) / 2 + _LEAD
    offsets = _offsets(extents)
    for outer, inner in ((0.0, near), (length, length - near)):
        sketch.wire(point(outer), point(inner))
        sketch.wire(*(point(inner, offset) for offset in sorted({0.0, *offsets})))
    for part, offset in zip(arm.parts, offsets, strict=True):
        draw_arm(sketch, part, point(near, offset), point(length - near, offset))


def _offsets(extents: list[Extent]) -> list[float]:
    """Each parallel part's distance from the axis, which runs through the middle of them."""
    gaps = (first.after + second.before for first, second in pairwise(extents))
    places = list(accumulate(gaps, initial=0.0))
    axis = (places[len(places) // 2] + places[(len(places) - 1) // 2]) / 2
    return [place - axis for place in places]


def _labels(element: Element, centre: Point, upright: bool) -> list[Label]:
    x, y = centre
    anchor: Anchor = "start" if upright else "middle"
    if upright:
        x, rise = x + _HALF_BODY + _CLEARANCE / 2, 0.62 * TEXT_HEIGHT
    else:
        rise = _HALF_BODY + 0.65 * TEXT_HEIGHT
    return [
        Label(element.name, (x, y + rise), anchor, "name"),
        Label(part_value(element), (x, y - rise), anchor, "value"),
    ]


def _snapped(point: Point) -> Point:
    # Ends reached by different sums must compare equal. The nudge keeps sums of round lengths
    # off the rounding boundary.
    return round(point[0] + 1e-7, 3), round(point[1] + 1e-7, 3)
