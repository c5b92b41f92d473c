"""Footprints of our own drawing, each in its place on the board, so that no library is needed."""

from collections.abc import Iterator, Mapping

from autosynth.board import Feed, Layout, Placement, Point
from autosynth.circuit import Circuit, Component
from autosynth.export.board._labels import TEXT_HEIGHT, TEXT_WIDTH, Label
from autosynth.export.board._shapes import Box, launch_pads, on_sheet
from autosynth.export.kicad import _names as names
from autosynth.export.kicad._sexpr import Node, Word, literal
from autosynth.export.netlists._spice import value_text

SILK_FONT: Node = ("effects", ("font", ("size", TEXT_HEIGHT, TEXT_WIDTH), ("thickness", 0.12)))
# Courtyards stop this short of the room that a part has, so that neighbours do not touch.
_COURTYARD_INSET = 0.05
_LAUNCHES = {"sma": "SMA", "plain": "Pads"}
_QUARTER_TURNS = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}

Nets = Mapping[str, Node]
"""For each of the layout's nets, the `net` node of a pad on it."""


def footprint_ids(circuit: Circuit, layout: Layout) -> dict[str, str]:
    """By reference, for the schematic to name what the board holds."""
    chips = {p.name: names.footprint_id(p.name[0], p.land.package) for p in layout.placements}
    return chips | {
        connector.name: _launch_id(layout) for connector in names.connectors(circuit.pins)
    }


def _launch_id(layout: Layout) -> str:
    return names.footprint_id(_LAUNCHES[layout.launch.style], "Edge")


def chip(
    layout: Layout, part: Placement, component: Component, label: Label | None, nets: Nets
) -> Node:
    """A resistor, coil or capacitor. Its reference and value are also on the assembly drawing."""
    land, name, turn = part.land, part.name, part.degrees
    size = land.body_width / 2
    # The drawing's text stands one line above the other, whichever way the part points.
    line = size * 0.65 * (1 if turn < 180 else -1)
    pads = (
        (
            "pad",
            str(number),
            Word("smd"),
            Word("roundrect"),
            ("at", side * land.pad_offset, 0, turn),
            ("size", land.pad_length, land.pad_width),
            ("layers", "F.Cu", "F.Mask", "F.Paste"),
            ("roundrect_rratio", 0.15),
            nets[net],
            _uuid(name, "pad", number),
        )
        for number, side, net in zip((1, 2), (-1, 1), part.nets, strict=True)
    )
    room = (2 * (half - _COURTYARD_INSET) for half in (land.half_length, land.half_width))
    value = value_text(component.kind, component.value)
    drawn = (("at", 0, -line, turn % 180), ("layer", "F.Fab"), _uuid(name, "drawn"), _font(size))
    return (
        *_head(names.footprint_id(component.kind, land.package), name, layout, part.centre, turn),
        _reference(part, label),
        _field(name, "Value", value, ("at", 0, line, turn % 180), size),
        *_part_number(component),
        ("attr", Word("smd")),
        _rectangle(name, Box(0, 0, *room), "F.CrtYd"),
        _rectangle(name, Box(0, 0, 2 * land.pad_offset + land.pad_length, 3 * size), "F.Fab"),
        ("fp_text", Word("user"), "${REFERENCE}", *drawn),
        *pads,
    )


def launch(layout: Layout, feed: Feed, connector: names.Connector, nets: Nets) -> Node:
    """The pads at a feed's end. They are soldered by hand, so they have no paste."""
    shape, name, turn = layout.launch, connector.name, 0 if feed.inward > 0 else 180
    signal, *grounds = launch_pads(shape)
    whole = Box(signal.x, 0, signal.width, 2 * shape.ground_to)
    # The pad beneath takes the lower legs, and carries the plane out to the edge.
    pads = [(1, signal, "F"), *((2, ground, "F") for ground in grounds), (2, whole, "B")]
    return (
        *_head(_launch_id(layout), name, layout, feed.path[0], turn),
        _field(name, "Reference", name, ("at", signal.x, -0.6, 0), 0.6),
        _field(name, "Value", connector.value, ("at", signal.x, 0.6, 0), 0.6),
        ("attr", Word("smd"), Word("exclude_from_pos_files")),
        _rectangle(name, Box(whole.x, 0, whole.width + 0.2, whole.height + 0.2), "F.CrtYd"),
        *(
            (
                "pad",
                str(number),
                Word("connect"),
                Word("rect"),
                ("at", box.x, box.y, turn),
                ("size", box.width, box.height),
                ("layers", f"{side}.Cu", f"{side}.Mask"),
                nets[connector.nodes[number - 1]],
                _uuid(name, "pad", k),
            )
            for k, (number, box, side) in enumerate(pads)
        ),
    )


def _head(footprint_id: str, name: str, layout: Layout, at: Point, turn: int) -> Node:
    return (
        "footprint",
        footprint_id,
        ("layer", "F.Cu"),
        _uuid(name),
        ("at", *on_sheet(layout, at), turn),
        ("path", names.symbol_path(name)),
    )


def _reference(part: Placement, label: Label | None) -> Node:
    # A field's place is in the footprint's own frame, but its angle is on the sheet.
    (x, y), (cos, sin) = part.centre, _QUARTER_TURNS[part.degrees]
    dx, dy = (label.box.x - x, label.box.y - y) if label else (0.0, 0.0)
    return (
        "property",
        "Reference",
        part.name,
        ("at", dx * cos + dy * sin, dx * sin - dy * cos, 90 if part.upright else 0),
        ("layer", "F.SilkS"),
        ("hide", label is None),
        _uuid(part.name, "Reference"),
        SILK_FONT,
    )


def _part_number(component: Component) -> Iterator[Node]:
    if component.part_number:
        key, text = names.PART_NUMBER_FIELD, literal(component.part_number)
        yield (*_field(component.name, key, text, ("at", 0, 0, 0), 0.25), ("hide", True))


def _field(name: str, key: str, text: str, at: Node, size: float) -> Node:
    return ("property", key, text, at, ("layer", "F.Fab"), _uuid(name, key), _font(size))


def _font(size: float) -> Node:
    return ("effects", ("font", ("size", size, 0.8 * size), ("thickness", size / 8)))


def _rectangle(name: str, box: Box, layer: str) -> Node:
    return (
        "fp_rect",
        ("start", box.x - box.width / 2, box.y - box.height / 2),
        ("end", box.x + box.width / 2, box.y + box.height / 2),
        ("stroke", ("width", 0.03), ("type", Word("solid"))),
        ("fill", False),
        ("layer", layer),
        _uuid(name, layer),
    )


def _uuid(*key: object) -> Node:
    return ("uuid", names.stable_uuid("footprint", *key))
