"""Sections side by side between two rails, in as many rows as they need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from autosynth.base.errors import InputError
from autosynth.catalog import OnePort, Section
from autosynth.export.schematic._sketch import (
    TEXT_HEIGHT,
    Extent,
    Label,
    Sketch,
    draw_arm,
    extent,
    text_width,
)

Arms = dict[str, OnePort]
"""By the two node letters of each branch."""

_ROW_WIDTH = 28.0
_LEAD = 0.5
_CROSSING = 2.0
_LEAST_GAP = 2.0
_NOTHING = Extent(0.0, 0.0, 0.0)
_LATTICE = {"io", "ip", "jo", "jp"}
_PI = {"io", "jp", "ij", "op"}
_TEE = _PI | {"im", "mo", "jn", "np", "mn"}


@dataclass(frozen=True)
class _Block:
    """The room a stage needs, and how to draw it given its left edge and its rails' heights."""

    width: float
    above: float
    gap: float
    below: float
    draw: Callable[[Sketch, float, float, float], None]
    caption: str = ""


def lay_out(stages: Sequence[Section], pins: Sequence[str]) -> Sketch:
    """`pins` are `in out com`, or the two of the input and then the two of the output."""
    inputs, outputs = (pins[::2], pins[1:]) if len(pins) == 3 else (pins[:2], pins[2:])
    rows = _wrapped([_block(stage) for stage in stages])
    # A row's last two wires continue at the like-named ends of the next.
    links = [(f"A{k}", f"B{k}") for k in range(1, len(rows))]
    sketch, y = Sketch(), 0.0
    for row, left, right in zip(rows, [inputs, *links], [*links, outputs], strict=True):
        y = _draw_row(sketch, row, y, left, right)
    _dot_windings(sketch, stages)
    return sketch


def _wrapped(blocks: list[_Block]) -> list[list[_Block]]:
    rows: list[list[_Block]] = [[]]
    for block in blocks:
        if rows[-1] and sum(other.width for other in rows[-1]) + block.width > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(block)
    return rows


def _draw_row(
    sketch: Sketch, row: list[_Block], y: float, left: Sequence[str], right: Sequence[str]
) -> float:
    """Draw the row below height `y`, and return the height at which the next may start."""
    top = y - max((block.above for block in row), default=0.0)
    bottom = top - max([_LEAST_GAP, *(block.gap for block in row)])
    foot = bottom - max((block.below for block in row), default=0.0) - 1.5 * TEXT_HEIGHT
    x = _LEAD
    for block in row:
        block.draw(sketch, x, top, bottom)
        sketch.labels.append(Label(block.caption, (x + block.width / 2, foot)))
        x += block.width
    for rail, first, last in zip((top, bottom), left, right, strict=True):
        sketch.wire((0.0, rail), (_LEAD, rail))
        sketch.wire((x, rail), (x + _LEAD, rail))
        sketch.terminals += [(0.0, rail), (x + _LEAD, rail)]
        sketch.labels.append(Label(first, (-0.3, rail), "end", "pin"))
        sketch.labels.append(Label(last, (x + _LEAD + 0.3, rail), "start", "pin"))
    return foot - 1.0


def _block(stage: Section) -> _Block:
    # The common is the lower rail, whichever node a shunt hangs from.
    lower = {"ig": "ij", "mg": "mn", "og": "op"}
    arms = {lower.get(b.a + b.b, b.a + b.b): b.arm for b in stage.branches}
    if len(arms) == len(stage.branches):
        if arms.keys() == _LATTICE:
            return _lattice(arms, stage.kind)
        if _is_tee(arms):
            return _tee(arms, stage)
        swapped = {nodes.translate(str.maketrans("op", "po")): arm for nodes, arm in arms.items()}
        if _is_tee(swapped):
            return _crossed(_tee(swapped, stage))
    raise InputError(
        f"A {stage.kind} with branches {', '.join(arms)} cannot be drawn: it is no lattice, "
        "bridged-T or ladder. Its netlist still describes it."
    )


def _is_tee(arms: Arms) -> bool:
    return {"im", "mo"} <= arms.keys() <= _TEE or {"io"} <= arms.keys() <= _PI


def _lattice(arms: Arms, caption: str) -> _Block:
    """All four arms lie level, and the wires of the inner two cross to the far output."""
    io, ip, jo, jp = (extent(arms[nodes]) for nodes in ("io", "ip", "jo", "jp"))
    length = max(room.length for room in (io, ip, jo, jp))
    width = length + _CROSSING + 3 * _LEAD
    down, up = io.after + ip.before, jo.after + jp.before

    def draw(sketch: Sketch, x: float, top: float, bottom: float) -> None:
        near, far, right = x + _LEAD, x + _LEAD + length, x + width - _LEAD
        for series, cross, rail, inner, other, beyond in (
            ("io", "ip", top, top - down, bottom + up, bottom),
            ("jp", "jo", bottom, bottom + up, top - down, top),
        ):
            sketch.wire((x, rail), (near, rail), (near, inner))
            draw_arm(sketch, arms[series], (near, rail), (far, rail))
            sketch.wire((far, rail), (right, rail), (x + width, rail))
            draw_arm(sketch, arms[cross], (near, inner), (far, inner))
            turn = far + _LEAD / 2, right - _LEAD
            sketch.wire((far, inner), (turn[0], inner), (turn[1], other), (right, other))
            sketch.wire((right, other), (right, beyond))

    return _Block(width, io.before, down + ip.after + jo.before + up, jp.after, draw, caption)


def _tee(arms: Arms, stage: Section) -> _Block:
    """Shunts at the input, the middle and the output; series arms and bridges between them."""
    shunts = ("ij", "mn", "op")
    room = dict.fromkeys(_TEE, _NOTHING)
    room |= {nodes: extent(arm, upright=nodes in shunts) for nodes, arm in arms.items()}
    bridged = "im" in arms
    inline = (("im", "mo"), ("jn", "np")) if bridged else (("io",), ("jp",))
    over, under = (max(room[n][side] for n in inline[0]) for side in (1, 2))
    low_over, low_under = (max(room[n][side] for n in inline[1]) for side in (1, 2))
    couplings = [f"k = {coupling.k:.4g}" for coupling in stage.couplings]
    # Coupled coils stand back from the middle node, to leave room for their coefficient.
    inset = max(map(text_width, couplings), default=0.0) / 2

    span = max(room["io"].length, room["jp"].length, text_width(stage.kind))
    if bridged:
        arm = max(room[nodes].length for rail in inline for nodes in rail) + inset
        span = max(span, 2 * arm, 2 * room["mn"].before, 2 * room["mn"].after - 2 * _LEAD)
    span = max(span, room["ij"].after + room["op"].before)
    left = max(_LEAD, room["ij"].before)
    width = left + span + max(_LEAD, room["op"].after)
    rise = over + room["io"].after if bridged and "io" in arms else 0.0
    fall = low_under + room["jp"].before if bridged and "jp" in arms else 0.0

    def draw(sketch: Sketch, x: float, top: float, bottom: float) -> None:
        near, middle, far = x + left, x + left + span / 2, x + left + span
        rails = zip(inline, (top, bottom), ("io", "jp"), (rise, -fall), strict=True)
        for side, (series, rail, bridge, offset) in enumerate(rails):
            sketch.wire((x, rail), (near, rail))
            sketch.wire((far, rail), (x + width, rail))
            spans = [(near, middle - inset), (middle + inset, far)] if bridged else [(near, far)]
            for nodes, (start, end) in zip(series, spans, strict=True):
                if nodes in arms:
                    draw_arm(sketch, arms[nodes], (start, rail), (end, rail))
                else:
                    sketch.wire((start, rail), (end, rail))
            if bridged:
                sketch.wire((middle - inset, rail), (middle, rail), (middle + inset, rail))
            if offset:
                sketch.wire((near, rail), (near, rail + offset))
                sketch.wire((far, rail), (far, rail + offset))
                draw_arm(sketch, arms[bridge], (near, rail + offset), (far, rail + offset))
            if side < len(couplings):
                sketch.labels.append(Label(couplings[side], (middle, rail + (0.5, -0.5)[side])))
        for nodes, at in zip(shunts, (near, middle, far), strict=True):
            if nodes in arms:
                sketch.wire((at, top), (at, top - under))
                draw_arm(sketch, arms[nodes], (at, top - under), (at, bottom + low_over))
                sketch.wire((at, bottom + low_over), (at, bottom))

    above = rise + room["io"].before if rise else over
    below = fall + room["jp"].after if fall else low_under
    gap = under + max(room[nodes].length for nodes in shunts) + low_over
    return _Block(width, above, gap, below, draw, stage.kind)


def _crossed(block: _Block) -> _Block:
    def draw(sketch: Sketch, x: float, top: float, bottom: float) -> None:
        block.draw(sketch, x, top, bottom)
        near = x + block.width
        sketch.wire((near, top), (near + _CROSSING, bottom), (near + _CROSSING + _LEAD, bottom))
        sketch.wire((near, bottom), (near + _CROSSING, top), (near + _CROSSING + _LEAD, top))

    return replace(block, width=block.width + _CROSSING + _LEAD, draw=draw)


def _dot_windings(sketch: Sketch, stages: Sequence[Section]) -> None:
    """Coupled coils lie along a rail, with their branch's first node on the left."""
    coupled = {name for s in stages for c in s.couplings for name in (c.first, c.second)}
    for element, start, end in sketch.symbols:
        if element.name in coupled:
            sketch.winding_dots.append(((start[0] + end[0]) / 2 - 0.62, start[1] + 0.2))
