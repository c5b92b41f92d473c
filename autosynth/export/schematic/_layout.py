"""Stages side by side between two rails, in as many rows as they need."""

from collections.abc import Sequence
from math import ceil

from autosynth.catalog import Section
from autosynth.circuit import Circuit
from autosynth.export.schematic._arms import LEAD
from autosynth.export.schematic._sketch import LINE_HEIGHT, Label, Sketch, Terminal, text_width
from autosynth.export.schematic._stages import Block, plan_stage

_PAGE_WIDTH = 120
_BETWEEN_ROWS = 6


def lay_out(circuit: Circuit, row_width: float = _PAGE_WIDTH) -> Sketch:
    """The parts to buy, from the input on the left. The input's upper rail starts at x = 0."""
    coupled = (name for c in circuit.couplings for name in (c.first, c.second))
    sketch = Sketch(dotted=frozenset(coupled))
    blocks = [
        plan_stage(stage, ceil(max(map(text_width, _caption(stage)))) + LEAD)
        for stage in circuit.stages
    ]
    y = 0
    for row in _wrap(blocks, row_width):
        y = _draw_row(sketch, circuit, {k: blocks[k] for k in row}, y) + _BETWEEN_ROWS
    sketch.tidy()
    return sketch


def _caption(stage: Section) -> list[str]:
    return [stage.kind, *(f"{c.first}, {c.second}: k = {c.k:.4g}" for c in stage.couplings)]


def _wrap(blocks: Sequence[Block], width: float) -> list[list[int]]:
    rows: list[list[int]] = [[]]
    for k, block in enumerate(blocks):
        if rows[-1] and sum(blocks[other].width for other in rows[-1]) + block.width > width:
            rows.append([])
        rows[-1].append(k)
    return rows


def _draw_row(sketch: Sketch, circuit: Circuit, row: dict[int, Block], y: int) -> int:
    """Draw these stages below `y`, and return the height at which they end."""
    top = y + max(block.above for block in row.values())
    bottom = top + max(block.gap for block in row.values())
    foot = bottom + max(block.below for block in row.values()) + LINE_HEIGHT
    x, end = LEAD, foot
    for k, block in row.items():
        block.draw(sketch, x, top, bottom)
        for line, text in enumerate(_caption(circuit.stages[k])):
            sketch.remarks.append(Label(text, x + block.width / 2, foot + line * LINE_HEIGHT))
            end = max(end, foot + line * LINE_HEIGHT)
        x += block.width
    for rail, net in zip((top, bottom), _nets_before(circuit, min(row)), strict=True):
        sketch.wire((0, rail), (LEAD, rail))
        sketch.terminals.append(Terminal(net, (0, rail), -1))
    for rail, net in zip((top, bottom), _nets_before(circuit, max(row) + 1), strict=False):
        sketch.wire((x, rail), (x + LEAD, rail))
        sketch.terminals.append(Terminal(net, (x + LEAD, rail), 1))
    return end


def _nets_before(circuit: Circuit, index: int) -> tuple[str, ...]:
    """Those of the two rails where a stage starts or, past the last stage, the output's pins."""
    if index == len(circuit.stages):
        return {4: circuit.pins[2:], 3: circuit.pins[1:], 2: ()}[len(circuit.pins)]
    nodes = {component.name: component.nodes for component in circuit.components}
    nets = {"j": "com"}
    for branch in circuit.stages[index].branches:
        nets[branch.a] = nodes[branch.arm.elements[0].name][0]
        nets[branch.b] = nodes[branch.arm.elements[-1].name][1]
    return nets.get("i", circuit.pins[0]), nets["j"]
