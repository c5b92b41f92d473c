"""The symbols of a resistor, a coil and a capacitor, in grid steps about their centres.

The first pin is on the left, and y runs down.
"""

from typing import NamedTuple

Spot = tuple[float, float]


class Shape(NamedTuple):
    reach: float
    """From the centre to where each lead begins."""
    lines: tuple[tuple[Spot, ...], ...] = ()
    arcs: tuple[tuple[Spot, Spot, Spot], ...] = ()
    """Half circles, clockwise from the first spot through the second to the third."""


_ZIGZAG = tuple(((k - 2.5) * 2 / 3, 0.8 if k % 2 else -0.8) for k in range(6))
SHAPES = {
    "R": Shape(2, lines=(((-2, 0), *_ZIGZAG, (2, 0)),)),
    "L": Shape(2, arcs=tuple(((x, 0), (x + 0.5, -0.5), (x + 1, 0)) for x in range(-2, 2))),
    "C": Shape(0.35, lines=tuple(((x, -1), (x, 1)) for x in (-0.35, 0.35))),
}
WINDING_DOT = (-2.4, -0.8)
DOT_RADIUS = 0.22
