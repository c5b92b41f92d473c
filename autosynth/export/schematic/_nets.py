"""Which net each piece of a sketch's wiring is, and where its name can stand clear of all else.

Wires that share an end are merged into pieces, each of which takes the net of a pin on it. Labels
are placed greedily, each at the first spot on its piece whose box meets nothing placed before.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from autosynth.circuit import Component
from autosynth.export.schematic._sketch import Label, Point, Sketch, Wire, points_on

Box = tuple[float, float, float, float]


class NetLabel(NamedTuple):
    """The name stands above and to the right of `at`, which is on the net's wire."""

    net: str
    at: Point


def label_nets(sketch: Sketch, components: Sequence[Component]) -> list[NetLabel]:
    """A label for each piece of wiring that has no terminal to name it."""
    nodes = {component.name: component.nodes for component in components}
    nets = {
        pin: net
        for symbol in sketch.symbols
        for pin, net in zip((symbol.start, symbol.end), nodes[symbol.element.name], strict=True)
    }
    terminals = {terminal.at for terminal in sketch.terminals}
    taken = [label.box for label in sketch.labels()]
    taken += [_enclose(wire, 0.1) for wire in sketch.wires]
    taken += [_enclose((symbol.centre, symbol.centre), 2.4) for symbol in sketch.symbols]
    taken += [_enclose((point, point), 0.5) for point in sketch.junctions()]
    labels = []
    for wires in _join_wires(sketch.wires):
        ends = {point for wire in wires for point in wire}
        if not ends & terminals:
            net = nets[min(ends & nets.keys())]
            spots = [NetLabel(net, point) for point in _list_spots(wires)]
            labels.append(next((x for x in spots if _is_clear(_cover(x), taken)), spots[0]))
            taken.append(_cover(labels[-1]))
    return labels


def _join_wires(wires: Sequence[Wire]) -> list[list[Wire]]:
    pieces: dict[Point, frozenset[Wire]] = defaultdict(frozenset)
    for wire in wires:
        piece = pieces[wire[0]] | pieces[wire[1]] | {wire}
        pieces.update({point: piece for other in piece for point in other})
    return sorted(map(sorted, set(pieces.values())))


def _list_spots(wires: Sequence[Wire]) -> Iterator[Point]:
    """On level wires first, where a name reads best; and at a wire's ends only as a last resort."""
    for wire in sorted(wires, key=lambda wire: wire[0][1] != wire[1][1]):
        yield from list(points_on(wire))[1:-1]
    yield from (point for wire in wires for point in wire)


def _cover(label: NetLabel) -> Box:
    x, y = label.at
    left, _, right, _ = Label(label.net, x + 0.2, y, "start").box
    return left, y - 1.05, right, y - 0.2


def _enclose(wire: Wire, margin: float) -> Box:
    xs, ys = zip(*wire, strict=True)
    return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin


def _is_clear(box: Box, taken: Sequence[Box]) -> bool:
    left, top, right, bottom = box
    return not any(left < r and x < right and top < b and y < bottom for x, y, r, b in taken)
