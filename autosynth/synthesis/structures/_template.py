"""A network as the refiner sees it: which elements are free, and what they mean."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.quantities import values_with_impedance
from autosynth.catalog import Element, Network, OnePort, Parallel, Solution
from autosynth.synthesis.refining._response import MAX_DEGREE

# With z0 = 1 the lattice's arm is the ladder's in parallel with this (Table II).
_LADDER_SHUNT = 2.0


@dataclass(frozen=True)
class Template:
    """Some of a network's elements, to be fitted for z0 = 1 and ω near 1.

    With `ladder`, the values are those of the ladder's arm, e^Γ = 1 + z11, so that any positive
    ones are minimum phase and can be built in every form. Otherwise they are the lattice's.
    """

    network: Network
    names: tuple[str, ...]
    ladder: bool

    @classmethod
    def whole(cls, network: Network, *, ladder: bool = True) -> "Template":
        """All the elements; as a ladder if that is asked for and the arm has a shunt resistor."""
        names = tuple(element.name for element in network.elements)
        return cls(network, names, ladder and shunt_of(network) is not None)

    @classmethod
    def of(cls, solution: Solution) -> tuple["Template", Floats]:
        """The template and logarithms of a solution for z0 = 1, as a ladder if it can be one."""
        values, shunt = dict(solution.elements), shunt_of(solution.network)
        conductance = 1 / values[shunt] - 1 / _LADDER_SHUNT if shunt in values else -1.0
        ladder = conductance > -1e-9 and len(values) > 1
        if ladder and shunt is not None:
            values[shunt] = 1 / conductance if conductance > 1e-9 else math.inf
        names = tuple(name for name, value in values.items() if value < math.inf)
        return cls(solution.network, names, ladder), np.log([values[name] for name in names])

    @cached_property
    def arm(self) -> OnePort:
        return self.network.arm.with_values(dict.fromkeys(self.names, 1.0))

    @cached_property
    def order(self) -> int:
        return self.arm.order

    @property
    def lossless(self) -> bool:
        return not self.ladder and self.order == len(self.names)

    def solution(self, logs: Floats, z0: float = 1.0, omega: float = 1.0) -> Solution:
        """The lattice, scaled from 1 Ω and 1 rad/s to `z0` and `omega`, with no branch label."""
        values = dict(zip(self.names, np.exp(logs).tolist(), strict=True))
        if self.ladder and (shunt := shunt_of(self.network)):
            values[shunt] = 1 / (1 / values.get(shunt, math.inf) + 1 / _LADDER_SHUNT)
        unit = values_with_impedance(z0, omega)
        kept = (e for e in self.network.elements if e.name in values)
        return Solution(
            self.network, "1", {e.name: values[e.name] * unit[e.kind] for e in kept}, z0
        )

    def logs_from_lattice(self, values: Floats) -> Floats:
        """Logarithms for rows of a whole lattice arm's values; NaN where there is no ladder."""
        values = values.copy()
        with np.errstate(all="ignore"):
            if self.ladder:
                shunt = self.names.index(str(shunt_of(self.network)))
                values[:, shunt] = 1 / (1 / values[:, shunt] - 1 / _LADDER_SHUNT)
            return np.log(values)

    @cached_property
    def products(self) -> list[tuple[int, int, float, float]]:
        """Each product's elements as bits, its power of s, and its factors in G and in H."""
        top, bottom = _products(self.arm, self.names)
        lowest = min(power for _, power in top + bottom)
        in_g, in_h = (1.0, 0.0) if self.ladder else (0.5, -0.5)
        return [(bits, power - lowest, in_g, in_h) for bits, power in top] + [
            (bits, power - lowest, 1.0, 1.0) for bits, power in bottom
        ]

    @property
    def fits_kernel(self) -> bool:
        return max(power for _, power, _, _ in self.products) <= MAX_DEGREE


def shunt_of(network: Network) -> str | None:
    """The name of the resistor across the whole arm, if there is one."""
    across = network.arm.parts if isinstance(network.arm, Parallel) else ()
    return next((e.name for e in across if isinstance(e, Element) and e.kind == "R"), None)


_Sum = list[tuple[int, int]]


def _products(arm: OnePort, names: tuple[str, ...]) -> tuple[_Sum, _Sum]:
    """The impedance's numerator and denominator, as sums of (elements, power of s)."""
    if isinstance(arm, Element):
        term = [(1 << names.index(arm.name), int(arm.kind != "R"))]
        return ([(0, 0)], term) if arm.kind == "C" else (term, [(0, 0)])

    def times(first: _Sum, second: _Sum) -> _Sum:
        return [(a | b, p + q) for a, p in first for b, q in second]

    # Admittances add in parallel as impedances do in series.
    way = -1 if isinstance(arm, Parallel) else 1
    top: _Sum = []
    bottom: _Sum = [(0, 0)]
    for part in arm.parts:  # type: ignore[attr-defined]
        numerator, denominator = _products(part, names)[::way]
        top, bottom = times(top, denominator) + times(numerator, bottom), times(bottom, denominator)
    return (top, bottom) if way == 1 else (bottom, top)
