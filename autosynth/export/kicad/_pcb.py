"""A layout as a routed KiCad 9 board, with its plane already filled."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from autosynth.board import COPPER_MM, GROUND, VIA_DIAMETER, VIA_DRILL, Board, Layout, Point, Track
from autosynth.circuit import Circuit
from autosynth.export.board._labels import port_label, reference_labels
from autosynth.export.board._shapes import feed_line, on_sheet, slot, taper
from autosynth.export.kicad import _names as names
from autosynth.export.kicad._footprints import SILK_FONT, chip, launch
from autosynth.export.kicad._sexpr import Node, Word, dumps, literal

# KiCad 9.
_FORMAT = 20241229
# KiCad's default rule for copper near the board's edge, and a little.
_PLANE_INSET = 0.51
_PLANE_CLEARANCE = 0.25
_LAYERS = {
    0: "F.Cu",
    2: "B.Cu",
    13: "F.Paste",
    15: "B.Paste",
    5: "F.SilkS",
    7: "B.SilkS",
    1: "F.Mask",
    3: "B.Mask",
    19: "Cmts.User",
    25: "Edge.Cuts",
    27: "Margin",
    31: "F.CrtYd",
    29: "B.CrtYd",
    35: "F.Fab",
    33: "B.Fab",
}


def kicad_board(circuit: Circuit, layout: Layout, title: str) -> str:
    """The text of a `.kicad_pcb` file."""
    ground = names.ground(circuit.pins)
    nodes = dict.fromkeys([ground, *(net for c in circuit.components for net in c.nodes)])
    nets = {node: ("net", k, names.net_name(node)) for k, node in enumerate(nodes, 1)}
    declared = tuple(nets.values())
    nets[GROUND] = nets[ground]
    numbers = {node: net[1] for node, net in nets.items()}
    labels, feeds = reference_labels(layout), {feed.net: feed for feed in layout.feeds}
    drawn = (*_copper(layout, numbers), *_drawings(layout), _plane(layout, *nets[ground][1:]))
    return dumps(
        (
            "kicad_pcb",
            ("version", _FORMAT),
            ("generator", names.GENERATOR),
            ("general", ("thickness", layout.board.height_mm + 2 * COPPER_MM)),
            ("paper", "A4"),
            ("title_block", ("title", literal(title)), ("comment", 1, str(layout.board))),
            ("layers", *((k, name, _layer_type(name)) for k, name in _LAYERS.items())),
            ("setup", _stackup(layout.board), ("tenting", Word("front"), Word("back"))),
            ("net", 0, ""),
            *declared,
            *(
                chip(layout, part, component, labels.get(part.name), nets)
                for part, component in zip(layout.placements, circuit.components, strict=True)
            ),
            *(launch(layout, feeds[c.nodes[0]], c, nets) for c in names.connectors(circuit.pins)),
            *((*item, ("uuid", names.stable_uuid("board", k))) for k, item in enumerate(drawn)),
        )
    )


def _layer_type(name: str) -> Word:
    return Word("signal" if name.endswith(".Cu") else "user")


def _stackup(board: Board) -> Node:
    laminate = (
        ("type", "core"),
        ("thickness", board.height_mm),
        ("material", board.laminate.upper() or "Laminate"),
        ("epsilon_r", board.permittivity),
        ("loss_tangent", board.loss_tangent),
    )
    copper = (("type", "copper"), ("thickness", COPPER_MM))
    return (
        "stackup",
        ("layer", "F.SilkS", ("type", "Top Silk Screen")),
        ("layer", "F.Paste", ("type", "Top Solder Paste")),
        ("layer", "F.Mask", ("type", "Top Solder Mask"), ("thickness", 0.01)),
        ("layer", "F.Cu", *copper),
        ("layer", "dielectric 1", *laminate),
        ("layer", "B.Cu", *copper),
        ("layer", "B.Mask", ("type", "Bottom Solder Mask"), ("thickness", 0.01)),
        ("layer", "B.Paste", ("type", "Bottom Solder Paste")),
        ("layer", "B.SilkS", ("type", "Bottom Silk Screen")),
    )


def _copper(layout: Layout, numbers: dict[str, int]) -> Iterator[Node]:
    tracks = list(layout.tracks)
    vias = [(via.net, via.at) for via in layout.vias]
    for feed in layout.feeds:
        line = feed_line(layout, feed)
        tracks += [Track(feed.net, *ends, feed.width) for ends in pairwise(line)]
        tracks.append(Track(feed.net, line[-1], feed.tip, layout.track_width))
        vias += [(GROUND, at) for at in feed.ground_vias]
        yield (
            "gr_poly",
            _points(layout, taper(layout, feed)),
            _stroke(0),
            ("fill", True),
            ("layer", "F.Cu"),
            ("net", numbers[feed.net]),
        )
    for track in tracks:
        yield (
            "segment",
            ("start", *on_sheet(layout, track.start)),
            ("end", *on_sheet(layout, track.end)),
            ("width", track.width),
            ("layer", "B.Cu" if track.beneath else "F.Cu"),
            ("net", numbers[track.net]),
        )
    for net, at in vias:
        yield (
            "via",
            ("at", *on_sheet(layout, at)),
            ("size", VIA_DIAMETER),
            ("drill", VIA_DRILL),
            ("layers", "F.Cu", "B.Cu"),
            ("net", numbers[net]),
        )


def _drawings(layout: Layout) -> Iterator[Node]:
    """The outline, the names of the ports, and the reference planes on the comments layer."""
    start, end = (on_sheet(layout, corner) for corner in layout.corners)
    outline = (("start", *start), ("end", *end), _stroke(0.05), ("fill", False))
    yield ("gr_rect", *outline, ("layer", "Edge.Cuts"))
    for feed in layout.feeds:
        label = port_label(layout, feed)
        at = on_sheet(layout, (label.box.x, label.box.y))
        yield ("gr_text", label.text, ("at", *at, 0), ("layer", "F.SilkS"), SILK_FONT)
        (x, y), half = on_sheet(layout, layout.reference_plane(feed)), feed.width / 2 + 0.5
        ends = ("start", x, y - half), ("end", x, y + half)
        yield ("gr_line", *ends, _stroke(0.05), ("layer", "Cmts.User"))


def _plane(layout: Layout, number: int, name: str) -> Node:
    """KiCad's command line does not fill zones, so the fill is worked out here."""
    (left, bottom), (right, top) = layout.corners
    left, bottom = left + _PLANE_INSET, bottom + _PLANE_INSET
    right, top = right - _PLANE_INSET, top - _PLANE_INSET
    outline = [(right, top), (right, bottom), (left, bottom), (left, top)]
    # A filled polygon has no holes: each is joined to the upper edge by a cut of no width.
    filled = list(outline)
    for hole in sorted((slot(track) for track in layout.tracks if track.beneath), key=min):
        k = max(range(len(hole)), key=[y for _, y in hole].__getitem__)
        mouth = hole[k][0], top
        filled += [mouth, *hole[k:], *hole[: k + 1], mouth]
    return (
        "zone",
        ("net", number),
        ("net_name", name),
        ("layer", "B.Cu"),
        ("name", "Ground plane"),
        ("hatch", Word("edge"), 0.5),
        ("connect_pads", True, ("clearance", _PLANE_CLEARANCE)),
        ("min_thickness", 0.2),
        ("filled_areas_thickness", False),
        ("fill", True, ("thermal_gap", 0.5), ("thermal_bridge_width", 0.5)),
        ("polygon", _points(layout, outline)),
        ("filled_polygon", ("layer", "B.Cu"), _points(layout, filled)),
    )


def _points(layout: Layout, points: Iterable[Point]) -> Node:
    return ("pts", *(("xy", *on_sheet(layout, at)) for at in points))


def _stroke(width: float) -> Node:
    return ("stroke", ("width", width), ("type", Word("solid")))
