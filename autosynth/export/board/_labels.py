"""Find room on the silkscreen for each part's reference, and for the names of the ports.

Rows of chip parts leave no room for text between them, so their references are printed above them
all, in the same pattern. That of a shunt's part goes beside it, or else below.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from autosynth.board import VIA_DIAMETER, Feed, Layout, Placement
from autosynth.export.board._shapes import Box, along, at_edge, launch_pads

# The smallest that board houses promise to print legibly.
TEXT_HEIGHT = 0.8
TEXT_WIDTH = 0.6
_LINE = 1.1
_STEP = 0.1
_EDGE = 0.1


@dataclass(frozen=True)
class Label:
    text: str
    box: Box

    @property
    def upright(self) -> bool:
        return self.box.height > self.box.width


def reference_labels(layout: Layout) -> dict[str, Label]:
    """By the part's name. A part for which there is no room has none."""
    taken = _obstacles(layout)
    labels = {}
    for part in sorted(layout.placements, key=lambda part: (part.upright, part.centre)):
        for box in _places(layout, part):
            if not any(map(box.overlaps, taken)):
                labels[part.name] = Label(part.name, box)
                taken.append(box)
                break
    return labels


def port_label(layout: Layout, feed: Feed) -> Label:
    """Such as IN or OUT−, just inside the launch's outer ground pad."""
    text = feed.net.upper().replace("_P", "+").replace("_N", "-")
    launch, (x, y), length = layout.launch, feed.path[0], _length(text)
    beside = (launch.ground_to - _LINE / 2) * (-1 if layout.images and y < 0 else 1)
    inside = feed.inward * (launch.end + 2 * _EDGE + length / 2)
    return Label(text, Box(x + inside, y + beside, length, _LINE))


def _length(text: str) -> float:
    return (len(text) + 0.3) * TEXT_WIDTH


def _places(layout: Layout, part: Placement) -> Iterator[Box]:
    (x, y), (left, bottom), (right, top) = part.centre, *layout.corners
    if part.upright:
        beside = part.land.half_width + _LINE / 2
        places = [(x + shift, y) for shift in (beside, -beside, beside + _LINE, beside + 2 * _LINE)]
        places += [(x, y - k * _STEP) for k in range(int((y - bottom) / _STEP))]
    else:
        rows = [other for other in layout.placements if not other.upright]
        lowest = min(abs(other.centre[1]) for other in rows)
        highest = max(abs(other.centre[1]) + other.land.half_width for other in rows)
        places = [(x, y + (highest + _LINE / 2 + _EDGE - lowest) * (-1 if y < 0 else 1))]
    for box in (along(part, at, _length(part.name), _LINE) for at in places):
        across, up = box.width / 2 + _EDGE, box.height / 2 + _EDGE
        if left + across <= box.x <= right - across and bottom + up <= box.y <= top - up:
            yield box


def _obstacles(layout: Layout) -> list[Box]:
    boxes = [
        along(part, part.centre, 2 * part.land.half_length - 0.2, 2 * part.land.half_width)
        for part in layout.placements
    ]
    boxes += [Box(*via.at, VIA_DIAMETER, VIA_DIAMETER) for via in layout.vias]
    for feed in layout.feeds:
        pads = (at_edge(feed, pad) for pad in launch_pads(layout.launch))
        boxes += [Box(pad.x, pad.y, pad.width + 0.3, pad.height + 0.3) for pad in pads]
        boxes.append(port_label(layout, feed).box)
    return boxes
