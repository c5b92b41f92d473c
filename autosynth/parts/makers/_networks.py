"""The small passive network that stands for a maker's part, for each kind.

Each holds the nominal element, and strays that are all positive. Loss that varies with frequency
comes from two sections whose corners are fixed beforehand, which leaves the network almost linear
in its other values, `x`. Those are scaled so that 1 is about the size of the part itself. A stray
follows the part's value (its `power`) as it does along a maker's series.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.parts._model import PartModel, Stray

# A coil's first section takes inductance away, and cannot take it all.
_MOST_TAKEN = 0.95


@dataclass(frozen=True)
class Network(ABC):
    """`slow` and `fast` are the corners of the two sections, in rad/s."""

    value: float
    slow: float
    fast: float

    @abstractmethod
    def start(self, s: complex, impedance: complex) -> Floats:
        """A first guess at `x`, from the lowest sample."""

    @abstractmethod
    def immittance(self, x: Floats, s: Complexes) -> tuple[Complexes, Complexes]:
        """The admittance, or a capacitor's impedance; and its slope along each of `x`."""

    @abstractmethod
    def model(self, x: list[float]) -> PartModel: ...


class Coil(Network):
    """A winding with a capacitance and a conductance across it, and a lead in series.

    An R-L branch across the nominal coil lowers its inductance above `slow`, and a coil in series
    raises it. Below the band that branch only trims the value; within, it is skin loss too.
    """

    def start(self, s: complex, impedance: complex) -> Floats:
        # Near resonance the real part is no longer the winding's.
        winding = impedance.real if 0 < impedance.imag < 2 * abs(s) * self.value else 0.0
        return np.array([max(winding, 0.0) / (self.fast * self.value), 0, 0, 0, 0, 0, 0])

    def immittance(self, x: Floats, s: Complexes) -> tuple[Complexes, Complexes]:
        u = s / self.fast
        series = np.array([u**0, u, -u * s / (s + self.slow), u / (1 + u)])
        across = np.array([u, u**0])
        winding = 1 / (u + np.minimum(x[:4], [np.inf, np.inf, _MOST_TAKEN, np.inf]) @ series)
        inside = winding + x[4:6] @ across
        share = 1 / (1 + x[6] * u * inside)
        slopes = np.vstack((-(winding**2) * series, across, -u * inside**2)) * share**2
        ohms = self.fast * self.value
        return inside * share / ohms, slopes / ohms

    def model(self, x: list[float]) -> PartModel:
        ohms, taken = self.fast * self.value, min(x[2], _MOST_TAKEN)
        branch = self.value * _over(1 - taken, taken)
        strays = (
            Stray("R", x[0] * ohms, "a", "1", power=1),
            Stray("L", x[1] * self.value, "1", "2", power=1),
            Stray("R", self.slow * (self.value + branch) if taken else 0.0, "2", "4", power=1),
            Stray("L", branch, "4", "3", power=1),
            Stray("L", x[3] * self.value, "3", "5", power=1),
            Stray("R", x[3] * ohms or math.inf, "3", "5", power=1),
            Stray("C", x[4] / (self.fast * ohms), "a", "5"),
            Stray("R", _over(ohms, x[5]), "a", "5", power=1),
            Stray("L", x[6] * self.value, "5", "b", power=1),
        )
        return PartModel("L", self.value, ("2", "3"), strays)


@dataclass(frozen=True)
class Capacitor(Network):
    """In series: a resistance, an inductance, the capacitor, an R ∥ C and an R ∥ L.

    A capacitor across the nominal one raises its value, and the R ∥ C lowers it above `slow`.
    Below the band that only trims the value; within, it is the dielectric's loss too. The R ∥ L is
    skin loss; or, tuned to `resonance` (rad/s), the first resonance along the part's plates.
    """

    resonance: float = math.inf

    def start(self, s: complex, impedance: complex) -> Floats:
        return np.zeros(5)

    def immittance(self, x: Floats, s: Complexes) -> tuple[Complexes, Complexes]:
        u = s / self.fast
        tank = u / (1 + u + (s / self.resonance) ** 2)
        series = np.array([u**0, u, tank, self.fast / (s + self.slow)])
        own = 1 / (u * (1 + x[4]))
        ohms = 1 / (self.fast * self.value)
        slopes = np.vstack((series, -own / (1 + x[4])))
        return (own + x[:4] @ series) * ohms, np.multiply(slopes, ohms)

    def model(self, x: list[float]) -> PartModel:
        ohms = 1 / (self.fast * self.value)
        henries = ohms / self.fast
        strays = (
            Stray("R", x[0] * ohms, "a", "1"),
            Stray("L", x[1] * henries, "1", "2"),
            Stray("L", x[2] * henries, "2", "3"),
            Stray("R", x[2] * ohms or math.inf, "2", "3"),
            Stray("C", x[2] and 1 / (self.resonance**2 * x[2] * henries), "2", "3", power=1),
            Stray("C", _over(self.value, x[3]), "3", "4", power=1),
            Stray("R", x[3] / (self.slow * self.value) or math.inf, "3", "4", power=-1),
            Stray("C", x[4] * self.value, "4", "b", power=1),
        )
        return PartModel("C", self.value, ("4", "b"), strays)


class Resistor(Network):
    """An inductance in series and a capacitance across, with a resistor each way as a trim."""

    def start(self, s: complex, impedance: complex) -> Floats:
        return np.array([0, max(impedance.imag, 0.0) * self.fast / (abs(s) * self.value), 0, 0])

    def immittance(self, x: Floats, s: Complexes) -> tuple[Complexes, Complexes]:
        terms = np.array([s**0, s / self.fast])
        film = 1 / (1 + x[:2] @ terms)
        slopes = np.vstack((-(film**2) * terms, terms))
        return (film + x[2:] @ terms) / self.value, np.divide(slopes, self.value)

    def model(self, x: list[float]) -> PartModel:
        strays = (
            Stray("R", x[0] * self.value, "a", "1", power=1),
            Stray("L", x[1] * self.value / self.fast, "1", "2"),
            Stray("R", _over(self.value, x[2]), "a", "b", power=1),
            Stray("C", x[3] / (self.value * self.fast), "a", "b"),
        )
        return PartModel("R", self.value, ("2", "b"), strays)


def _over(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.inf
