"""The geometry of a schematic, from which the picture and the editors' files are all written.

Points lie on a grid, and y runs down the page. A step is 1.27 mm in KiCad and 16 units in LTspice,
and about the width of a letter in both.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.catalog import Element

Point = tuple[int, int]
Wire = tuple[Point, Point]

PIN_REACH = 3
"""From the centre of a symbol to each of its pins."""
LINE_HEIGHT = 2


class Label(NamedTuple):
    """One line of text, centred on the height `y`."""

    text: str
    x: float
    y: float
    anchor: Literal["start", "middle", "end"] = "middle"

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        width = text_width(self.text)
        left = self.x - width * {"start": 0.0, "middle": 0.5, "end": 1.0}[self.anchor]
        return left, self.y - 0.4 * LINE_HEIGHT, left + width, self.y + 0.4 * LINE_HEIGHT


class Symbol(NamedTuple):
    """A part, with the pin on the first of its nodes at `start`."""

    element: Element
    start: Point
    end: Point

    @property
    def centre(self) -> Point:
        return (self.start[0] + self.end[0]) // 2, (self.start[1] + self.end[1]) // 2

    @property
    def direction(self) -> Point:
        return heading(self.start, self.end)

    @property
    def upright(self) -> bool:
        return self.start[0] == self.end[0]

    @property
    def labels(self) -> tuple[Label, Label]:
        """Its name and its value: above and below, or one over the other on its right."""
        (x, y), name, value = self.centre, self.element.name, part_value(self.element)
        if self.upright:
            return Label(name, x + 1.6, y - 0.9, "start"), Label(value, x + 1.6, y + 0.9, "start")
        return Label(name, x, y - 2.1), Label(value, x, y + 2.1)


class Terminal(NamedTuple):
    """Where a net leaves a row: as a pin of the circuit, or to go on in the next row."""

    net: str
    at: Point
    outward: Literal[-1, 1]

    @property
    def label(self) -> Label:
        x, y = self.at
        return Label(self.net, x + 1.2 * self.outward, y, "start" if self.outward > 0 else "end")


@dataclass
class Sketch:
    """All that a schematic shows. Once tidied, wires join only at their ends."""

    symbols: list[Symbol] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    terminals: list[Terminal] = field(default_factory=list)
    remarks: list[Label] = field(default_factory=list)
    dotted: frozenset[str] = frozenset()
    """The coupled coils, each of which has a dot at its start."""

    def wire(self, *points: Point) -> None:
        self.wires += [(a, b) for a, b in pairwise(points) if a != b]

    def tidy(self) -> None:
        """Split the wires where another ends on them, and drop overlaps, stubs and idle joints."""
        pins = {*self._pins(), *(terminal.at for terminal in self.terminals)}
        stops = pins | {point for wire in self.wires for point in wire}
        joined: dict[Point, set[Point]] = defaultdict(set)
        for wire in self.wires:
            for a, b in pairwise(point for point in points_on(wire) if point in stops):
                joined[a].add(b)
                joined[b].add(a)
        unchecked = sorted(joined)
        while unchecked:
            point = unchecked.pop()
            ends = joined[point]
            straight = len(ends) == 2 and any(
                len({x[k] for x in (point, *ends)}) == 1 for k in (0, 1)
            )
            if point not in pins and (len(ends) == 1 or straight):
                for end in joined.pop(point):
                    joined[end] = (joined[end] | ends) - {point, end}
                    unchecked.append(end)
        self.wires = sorted((a, b) for a, ends in joined.items() for b in ends if a < b)

    def junctions(self) -> list[Point]:
        """Where three or more leads meet."""
        ends = [*self._pins(), *(point for wire in self.wires for point in wire)]
        return sorted(point for point in set(ends) if ends.count(point) > 2)

    def labels(self) -> list[Label]:
        parts = [label for symbol in self.symbols for label in symbol.labels]
        return [*parts, *(terminal.label for terminal in self.terminals), *self.remarks]

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom of all that is drawn."""
        wires = [(*point, *point) for wire in self.wires for point in wire]
        lefts, tops, rights, bottoms = zip(*wires, *(x.box for x in self.labels()), strict=True)
        return min(lefts), min(tops), max(rights), max(bottoms)

    def _pins(self) -> list[Point]:
        return [point for symbol in self.symbols for point in (symbol.start, symbol.end)]


def part_value(element: Element) -> str:
    return format_quantity(element.value, PART_UNITS[element.kind], 4)


def text_width(text: str) -> float:
    return 0.9 * len(text)


def heading(start: Point, end: Point) -> Point:
    """One step from `start` towards `end`."""
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])


def points_on(wire: Wire) -> Iterator[Point]:
    """Every point of a level or upright wire. A slanting one is met only at its ends."""
    (x, y), (dx, dy) = wire[0], heading(*wire)
    if dx and dy:
        return iter(wire)
    steps = abs(wire[1][0] - x) + abs(wire[1][1] - y)
    return ((x + k * dx, y + k * dy) for k in range(steps + 1))
