"""A sheet of a KiCad schematic, and the things that can be put on it. Places are in grid steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from autosynth.export.kicad._names import GENERATOR, LIBRARY, stable_uuid, symbol_uuid
from autosynth.export.kicad._sexpr import Node, Word, dumps, literal
from autosynth.export.kicad._symbols import GRID_MM, library_symbol
from autosynth.export.schematic import Label, Point, Spot

SHEET_UUID = stable_uuid("sheet")
_FORMAT = 20250114  # KiCad 9
_JUSTIFY = {"start": "left", "end": "right"}


class Pose(NamedTuple):
    """A symbol's centre, its turn anticlockwise in degrees, and whether left and right swap."""

    at: Point
    angle: int = 0
    mirrored: bool = False


@dataclass
class Sheet:
    """`origin` is where on the paper the point (0, 0) lies."""

    project: str
    paper: Node
    origin: Point
    _items: list[Node] = field(default_factory=list)
    _symbols: set[str] = field(default_factory=set)

    def add_wire(self, start: Point, end: Point) -> None:
        self._add("wire", ("pts", ("xy", *self._mm(start)), ("xy", *self._mm(end))))

    def add_junction(self, at: Point) -> None:
        self._add("junction", ("at", *self._mm(at)))

    def add_net_label(
        self, net: str, at: Point, *, size: float = 1, leftward: bool = False
    ) -> None:
        effects = _effects(size, "right" if leftward else "left", "bottom")
        self._add("label", net, ("at", *self._mm(at), 180 * leftward), effects)

    def add_text(self, label: Label, size: float = 1) -> None:
        at = ("at", *self._mm((label.x, label.y)), 0)
        self._add("text", literal(label.text), at, _effects(size, _JUSTIFY.get(label.anchor)))

    def add_symbol(self, name: str, pose: Pose, fields: Mapping[str, Label | str]) -> None:
        """`fields` start with the Reference. A `Label` is shown, and a plain string is hidden."""
        reference = fields["Reference"]
        reference = reference if isinstance(reference, str) else reference.text
        real = not reference.startswith("#")
        instance = ("path", f"/{SHEET_UUID}", ("reference", reference), ("unit", 1))
        self._symbols.add(name)
        self._items.append(
            (
                "symbol",
                ("lib_id", f"{LIBRARY}:{name}"),
                ("at", *self._mm(pose.at), pose.angle),
                *([("mirror", Word("y"))] if pose.mirrored else []),
                ("unit", 1),
                ("in_bom", real),
                ("on_board", real),
                ("uuid", symbol_uuid(reference)),
                *(self._field(key, value, pose) for key, value in fields.items()),
                ("instances", ("project", self.project, instance)),
            )
        )

    def text(self) -> str:
        """The whole .kicad_sch file."""
        return dumps(
            (
                "kicad_sch",
                ("version", _FORMAT),
                ("generator", GENERATOR),
                ("uuid", SHEET_UUID),
                self.paper,
                ("title_block", ("title", literal(self.project))),
                ("lib_symbols", *map(library_symbol, sorted(self._symbols))),
                *self._items,
                ("sheet_instances", ("path", "/", ("page", "1"))),
            )
        )

    def _add(self, *item: str | Node) -> None:
        self._items.append((*item, ("uuid", stable_uuid(*item))))

    def _field(self, key: str, value: Label | str, pose: Pose) -> Node:
        if isinstance(value, str):
            hidden = (*_effects(1), ("hide", True))
            return "property", key, literal(value), ("at", *self._mm(pose.at), 0), hidden
        # A field turns with its symbol, so it is turned back, and its sides may have swapped.
        side = _JUSTIFY.get(value.anchor)
        if side and (pose.angle == 180) != pose.mirrored:
            side = "right" if side == "left" else "left"
        at = ("at", *self._mm((value.x, value.y)), pose.angle % 180)
        return "property", key, literal(value.text), at, _effects(1, side)

    def _mm(self, spot: Spot) -> Spot:
        return (self.origin[0] + spot[0]) * GRID_MM, (self.origin[1] + spot[1]) * GRID_MM


def _effects(size: float, *sides: str | None) -> Node:
    words = [Word(side) for side in sides if side]
    font = ("font", ("size", size * GRID_MM, size * GRID_MM))
    return ("effects", font, ("justify", *words)) if words else ("effects", font)
