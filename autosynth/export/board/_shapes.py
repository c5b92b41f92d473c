"""The outlines that both the KiCad board and the picture draw, in the layout's millimetres."""

import math
from dataclasses import dataclass

from autosynth.board import SLOT_WIDTH, Feed, Launch, Layout, Placement, Point, Track

# The middle of an A4 sheet, in KiCad's coordinates.
_SHEET_CENTRE = 148.0, 100.0
_ARC_SEGMENTS = 8


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    """With `x` and `y` as its centre."""

    def overlaps(self, other: "Box") -> bool:
        return (
            2 * abs(self.x - other.x) < self.width + other.width - 1e-6
            and 2 * abs(self.y - other.y) < self.height + other.height - 1e-6
        )


def on_sheet(layout: Layout, at: Point) -> Point:
    """KiCad's coordinates, where y runs down. The lower left corner is on a whole millimetre."""
    (left, bottom), (width, height) = layout.corners[0], layout.size
    x, y = round(_SHEET_CENTRE[0] - width / 2), round(_SHEET_CENTRE[1] + height / 2)
    return x + at[0] - left, y - (at[1] - bottom)


def along(part: Placement, at: Point, length: float, width: float) -> Box:
    """A box that lies as `part` does."""
    return Box(*at, width, length) if part.upright else Box(*at, length, width)


def launch_pads(launch: Launch) -> tuple[Box, Box, Box]:
    """The signal's pad and the two of the ground, with x inward from the board's edge."""
    x, length = (launch.start + launch.end) / 2, launch.end - launch.start
    y, width = (launch.ground_from + launch.ground_to) / 2, launch.ground_to - launch.ground_from
    return (
        Box(x, 0, length, launch.signal_width),
        Box(x, y, length, width),
        Box(x, -y, length, width),
    )


def at_edge(feed: Feed, box: Box) -> Box:
    """One of `launch_pads`, in its place on the board."""
    x, y = feed.path[0]
    return Box(x + feed.inward * box.x, y + box.y, box.width, box.height)


def feed_line(layout: Layout, feed: Feed) -> list[Point]:
    """The path of a round-ended track, from the launch's pad to well inside the taper."""
    (edge, y), *bends, (plane, height) = feed.path
    start = edge + feed.inward * layout.launch.end
    return [(start, y), *bends, (plane - feed.inward * feed.width / 2, height)]


def taper(layout: Layout, feed: Feed) -> list[Point]:
    """The outline from the end of `feed_line` to the feed's tip."""
    (start, y), plane, tip = feed_line(layout, feed)[-1], feed.path[-1][0], feed.tip[0]
    edge = [(start, feed.width / 2), (plane, feed.width / 2), (tip, layout.track_width / 2)]
    corners = [(x, y + half) for x, half in edge] + [(x, y - half) for x, half in edge[::-1]]
    return list(dict.fromkeys(corners))


def slot(track: Track) -> list[Point]:
    """The opening in the plane around a track beneath, anticlockwise."""
    (x1, y1), (x2, y2) = track.start, track.end
    heading = math.atan2(y2 - y1, x2 - x1)
    # The sides, and not the corners, lie on the half circles.
    radius = SLOT_WIDTH / 2 / math.cos(math.pi / (2 * _ARC_SEGMENTS))
    return [
        (x + radius * math.cos(angle), y + radius * math.sin(angle))
        for (x, y), facing in ((track.end, heading), (track.start, heading + math.pi))
        for k in range(_ARC_SEGMENTS + 1)
        for angle in [facing + math.pi * (k / _ARC_SEGMENTS - 0.5)]
    ]
