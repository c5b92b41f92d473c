"""The library of symbols that a schematic carries within it.

Spots are in grid steps. In a library, unlike on a sheet, y points up. A part stands upright with
pin 1 on top, as in KiCad's own libraries, so that any of their symbols can take its place.
"""

from collections.abc import Iterable

from autosynth.export.kicad._names import LIBRARY
from autosynth.export.kicad._sexpr import Node, Word
from autosynth.export.schematic import DOT_RADIUS, PIN_REACH, SHAPES, WINDING_DOT, Spot

GRID_MM = 1.27
COUPLED_COIL, CONNECTOR, GROUND, POWER_FLAG = "L_Coupled", "Coaxial", "Ground", "PWR_FLAG"
CONNECTOR_REACH = 4
"""From a connector's centre to pin 1 on its right, and to pin 2 beneath it."""

_SHELL_RADIUS, _CONTACT_RADIUS = 1.4, 0.4
_PEN: Node = ("stroke", ("width", 0.2), ("type", Word("default")))
_FONT: Node = ("effects", ("font", ("size", GRID_MM, GRID_MM)))


def library_symbol(name: str) -> Node:
    """`name` is R, L, C, or one of the names above."""
    power = name in (GROUND, POWER_FLAG)
    prefix = {CONNECTOR: "J", GROUND: "#PWR", POWER_FLAG: "#FLG"}.get(name, name[0])
    return (
        "symbol",
        f"{LIBRARY}:{name}",
        *([("power",)] if power else []),
        ("pin_numbers", ("hide", True)),
        ("pin_names", ("offset", 0), ("hide", True)),
        ("in_bom", not power),
        ("on_board", not power),
        ("property", "Reference", prefix, ("at", 2 * GRID_MM, GRID_MM, 0), _FONT),
        ("property", "Value", name, ("at", 2 * GRID_MM, -GRID_MM, 0), _FONT),
        ("symbol", f"{name}_1_1", *_draw(name)),
    )


def _draw(name: str) -> list[Node]:
    if name == GROUND:
        return [_line([(0, 0), (0, -1), (1, -1), (0, -2), (-1, -1), (0, -1)]), _pin("power_in")]
    if name == POWER_FLAG:
        diamond = [(0, -1), (0.8, -1.5), (0, -2), (-0.8, -1.5), (0, -1)]
        return [_line([(0, 0), *diamond]), _pin("power_out")]
    if name == CONNECTOR:
        return [
            _circle((0, 0), _SHELL_RADIUS),
            _circle((0, 0), _CONTACT_RADIUS),
            _pin("passive", "1", (CONNECTOR_REACH, 0), 180, CONNECTOR_REACH - _CONTACT_RADIUS),
            _pin("passive", "2", (0, -CONNECTOR_REACH), 90, CONNECTOR_REACH - _SHELL_RADIUS),
        ]
    shape = SHAPES[name[0]]
    return [
        *(_line(map(_stand_upright, line)) for line in shape.lines),
        *(_arc(*map(_stand_upright, arc)) for arc in shape.arcs),
        *([_circle(_stand_upright(WINDING_DOT), DOT_RADIUS, "outline")] * (name == COUPLED_COIL)),
        _pin("passive", "1", (0, PIN_REACH), 270, PIN_REACH - shape.reach),
        _pin("passive", "2", (0, -PIN_REACH), 90, PIN_REACH - shape.reach),
    ]


def _stand_upright(spot: Spot) -> Spot:
    return -spot[1], -spot[0]


def _pin(
    role: str, number: str = "1", at: Spot = (0, 0), angle: int = 90, length: float = 0
) -> Node:
    return (
        "pin",
        Word(role),
        Word("line"),
        ("at", *_mm(at), angle),
        ("length", length * GRID_MM),
        ("name", "~", _FONT),
        ("number", number, _FONT),
    )


def _line(spots: Iterable[Spot]) -> Node:
    return "polyline", ("pts", *(("xy", *_mm(spot)) for spot in spots)), _PEN, _fill("none")


def _arc(start: Spot, middle: Spot, end: Spot) -> Node:
    spots = ("start", *_mm(start)), ("mid", *_mm(middle)), ("end", *_mm(end))
    return "arc", *spots, _PEN, _fill("none")


def _circle(centre: Spot, radius: float, fill: str = "none") -> Node:
    return "circle", ("center", *_mm(centre)), ("radius", radius * GRID_MM), _PEN, _fill(fill)


def _fill(kind: str) -> Node:
    return "fill", ("type", Word(kind))


def _mm(spot: Spot) -> Spot:
    return spot[0] * GRID_MM, spot[1] * GRID_MM
