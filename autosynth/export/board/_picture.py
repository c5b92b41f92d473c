"""The top of a board as an SVG picture, to scale, with its reference planes."""

from collections.abc import Iterable, Iterator
from html import escape

from autosynth.board import VIA_DIAMETER, VIA_DRILL, Layout, Placement, Point
from autosynth.export.board._labels import TEXT_HEIGHT, port_label, reference_labels
from autosynth.export.board._shapes import Box, along, at_edge, feed_line, launch_pads, slot, taper

_PIXELS_PER_MM = 32
_CAPTION_MM = 1.5
_MASK, _COVERED, _BENEATH, _BARE, _SILK = "#14532d", "#2f8f55", "#0a331b", "#e2be62", "#f8fafc"
_PRINT, _PLANE_MARK, _TERMINAL, _CAPTION = "#a7d3b7", "#fda4af", "#d4d4d8", "#71717a"
_BODIES = {"R": "#18181b", "L": "#2563eb", "C": "#b07c4a"}


def board_picture(layout: Layout) -> str:
    """SVG text. Resistors are black, coils blue and capacitors brown."""
    (left, bottom), (right, top) = layout.corners
    width, height = layout.size
    caption = f"{width:.1f} × {height:.1f} mm. Dashed: reference planes."
    shapes = [
        _rect(Box((left + right) / 2, (bottom + top) / 2, width, height), _MASK, corner=0.2),
        *_copper(layout),
        *(shape for part in layout.placements for shape in _part(part)),
        *_marks(layout),
        _text(caption, ((left + right) / 2, bottom - _CAPTION_MM / 2), _CAPTION, size=0.55),
    ]
    height += _CAPTION_MM
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="The board, from above"'
            f' width="{width * _PIXELS_PER_MM:.0f}" height="{height * _PIXELS_PER_MM:.0f}"'
            f' viewBox="{left:g} {-top:g} {width:g} {height:g}"'
            ' font-family="sans-serif" text-anchor="middle">',
            *shapes,
            "</svg>\n",
        ]
    )


def _copper(layout: Layout) -> Iterator[str]:
    yield from (_polygon(slot(track), _BENEATH) for track in layout.tracks if track.beneath)
    for track in sorted(layout.tracks, key=lambda track: not track.beneath):
        yield _line((track.start, track.end), track.width, _MASK if track.beneath else _COVERED)
    for feed in layout.feeds:
        yield _line(feed_line(layout, feed), feed.width, _COVERED)
        yield _polygon(taper(layout, feed), _COVERED)
        yield from (_rect(at_edge(feed, pad), _BARE) for pad in launch_pads(layout.launch))
        yield from (_circle(at, VIA_DRILL, _BENEATH) for at in feed.ground_vias)
    for via in layout.vias:
        yield _circle(via.at, VIA_DIAMETER, _COVERED)
        yield _circle(via.at, VIA_DRILL, _BENEATH)


def _part(part: Placement) -> Iterator[str]:
    land = part.land
    for at in part.pads:
        yield _rect(along(part, at, land.pad_length, land.pad_width), _BARE, corner=0.1)
    yield _rect(along(part, part.centre, land.body_length, land.body_width), _TERMINAL)
    body = along(part, part.centre, 0.8 * land.body_length, land.body_width)
    yield _rect(body, _BODIES[part.name[0]])
    yield _text(part.name, part.centre, _SILK, size=0.38 * land.body_length, upright=part.upright)


def _marks(layout: Layout) -> Iterator[str]:
    for feed in layout.feeds:
        (x, y), half = layout.reference_plane(feed), feed.width / 2 + 0.5
        x += feed.inward * (0 if layout.matched else 0.1)
        yield _line(((x, y - half), (x, y + half)), 0.06, _PLANE_MARK, dashes="0.2 0.16")
    ports = (port_label(layout, feed) for feed in layout.feeds)
    for label in (*reference_labels(layout).values(), *ports):
        at = label.box.x, label.box.y
        yield _text(label.text, at, _PRINT, size=TEXT_HEIGHT, upright=label.upright)


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.3f},{-y:.3f}" for x, y in points)


def _rect(box: Box, colour: str, corner: float = 0.0) -> str:
    return (
        f'<rect x="{box.x - box.width / 2:.3f}" y="{-box.y - box.height / 2:.3f}"'
        f' width="{box.width:.3f}" height="{box.height:.3f}" rx="{corner:g}" fill="{colour}"/>'
    )


def _polygon(points: Iterable[Point], colour: str) -> str:
    return f'<polygon points="{_points(points)}" fill="{colour}"/>'


def _line(points: Iterable[Point], width: float, colour: str, dashes: str = "none") -> str:
    return (
        f'<polyline points="{_points(points)}" fill="none" stroke="{colour}"'
        f' stroke-width="{width:g}" stroke-dasharray="{dashes}"'
        ' stroke-linecap="round" stroke-linejoin="round"/>'
    )


def _circle(at: Point, diameter: float, colour: str) -> str:
    return f'<circle cx="{at[0]:.3f}" cy="{-at[1]:.3f}" r="{diameter / 2:g}" fill="{colour}"/>'


def _text(text: str, at: Point, colour: str, *, size: float, upright: bool = False) -> str:
    # Renderers set type badly at a size under one unit, so it is set large and scaled down.
    return (
        f'<text transform="translate({_points([at])}) rotate({-90 if upright else 0})'
        f' scale({size / 20:g})" y="7" font-size="20" fill="{colour}">{escape(text)}</text>'
    )
