"""A circuit on a board, as plain geometry.

Lengths are in millimetres, with the input at the left and y upwards. Tracks meet only at their
ends, and touch a pad only at its centre, so the copper can be read as a graph.
"""

import math
from dataclasses import dataclass

from autosynth.board._board import Board

GROUND = "com"
# Every board house makes these at its lowest price.
VIA_DRILL = 0.3
VIA_DIAMETER = 0.6
NARROWEST_TRACK = 0.2
# What a part needs beyond its pads: half the gap to its neighbour.
_END_ROOM, _SIDE_ROOM = 0.225, 0.25
SLOT_WIDTH = VIA_DIAMETER + 2 * 0.25
"""Of the opening in the plane around a track that passes beneath another."""

Point = tuple[float, float]


def point(x: float, y: float) -> Point:
    """On a grid of 0.1 µm, so that ends which meet are equal."""
    return round(x, 4) + 0.0, round(y, 4) + 0.0


@dataclass(frozen=True)
class Land:
    """The footprint of a chip part. Lengths run from one terminal to the other."""

    package: str
    body_length: float
    body_width: float
    pad_length: float
    pad_width: float
    pad_offset: float
    """From the part's centre to each pad's."""

    @property
    def half_length(self) -> float:
        """Of the room that the part needs."""
        return self.pad_offset + self.pad_length / 2 + _END_ROOM

    @property
    def half_width(self) -> float:
        return self.pad_width / 2 + _SIDE_ROOM


LANDS = {
    land.package: land
    for land in (
        Land("0402", 1.0, 0.5, 0.55, 0.6, 0.5),
        Land("0603", 1.6, 0.8, 0.85, 0.9, 0.8),
        Land("0805", 2.0, 1.25, 1.05, 1.4, 0.95),
    )
}


@dataclass(frozen=True)
class Placement:
    """A component, with the centre of its pad on each of its nets."""

    name: str
    land: Land
    nets: tuple[str, str]
    pads: tuple[Point, Point]

    @property
    def centre(self) -> Point:
        (x1, y1), (x2, y2) = self.pads
        return point((x1 + x2) / 2, (y1 + y2) / 2)

    @property
    def degrees(self) -> int:
        """The direction from the first pad to the second, anticlockwise from the right."""
        (x1, y1), (x2, y2) = self.pads
        return round(math.degrees(math.atan2(y2 - y1, x2 - x1))) % 360

    @property
    def upright(self) -> bool:
        return self.degrees in (90, 270)


@dataclass(frozen=True)
class Track:
    net: str
    start: Point
    end: Point
    width: float
    beneath: bool = False
    """Whether it runs in a slot of the ground plane."""

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)


@dataclass(frozen=True)
class Via:
    net: str
    at: Point


@dataclass(frozen=True)
class Launch:
    """The footprint at a feed's end: x runs inward from the board's edge, y across the feed."""

    style: str
    """One of `PADS`."""
    start: float
    end: float
    signal_width: float
    ground_from: float
    ground_to: float
    """A ground pad lies on each side, between these two distances from the feed's middle."""


@dataclass(frozen=True)
class Feed:
    """The line from the board's edge to one of the circuit's pins."""

    net: str
    path: tuple[Point, ...]
    """From the edge to where the line starts to narrow."""
    width: float
    tip: Point
    """Where it has narrowed to the circuit's tracks."""
    ground_vias: tuple[Point, ...]

    @property
    def length(self) -> float:
        return sum(map(math.dist, self.path, self.path[1:]))

    @property
    def inward(self) -> int:
        """The sign of x on the way to the circuit."""
        return 1 if self.path[0][0] < self.tip[0] else -1


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Parts and tracks on top of `board`, and a ground plane beneath. It holds no values."""

    board: Board
    placements: tuple[Placement, ...]
    tracks: tuple[Track, ...]
    vias: tuple[Via, ...]
    feeds: tuple[Feed, ...]
    launch: Launch
    track_width: float
    feed_ohms: float
    matched: bool
    """Whether the feeds have the impedance of the ports. If not, they are part of the circuit."""
    corners: tuple[Point, Point]
    """The lower left and the upper right of the outline."""
    images: tuple[tuple[str, str], ...] = ()
    """In a balanced circuit, each net of either wire and its mirror image about y = 0."""
    wound: tuple[tuple[str, str], ...] = ()
    """Pairs of coils that are one tapped winding, whose leads the pads take."""

    @property
    def size(self) -> Point:
        (left, bottom), (right, top) = self.corners
        return point(right - left, top - bottom)

    def reference_plane(self, feed: Feed) -> Point:
        """The place on this feed at which the circuit's figures hold."""
        return feed.path[-1 if self.matched else 0]
