"""Network 18, the artificial smooth line of section 4.7.

A line's e^y is not rational, so no finite network has it. It is replaced by e^(y/2)/e^(−y/2), each
cut off after the fourth power, and each conjugate pair of roots is one lattice. Unlike a chain of
T sections, the lattices keep the line's impedance exactly.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.oneport import C, L, OnePort, Parallel, R, Series
from .._algebra.polynomials import Complexes, Floats, roots
from .._errors import CatalogError, require_positive
from .section import Section
from .types import lattice


@cache
def _roots() -> Complexes:
    """The roots of e^(y/2) to the fourth power of y, which (86) makes the numerator of (83)."""
    return roots([1 / (2**k * math.factorial(k)) for k in range(5)])


@dataclass(frozen=True)
class ArtificialLine:
    """Two lattices with exactly a line's impedance √(za·zb), and nearly its Γ = √(za/zb).

    Attributes:
        za: The series impedance of the whole length, as a one-port.
        zb: The shunt impedance of the whole length.

    Example:
        A metre of lossless 50 Ω line delays by 5 ns, which is π/10 at 10 MHz:

        >>> from autosynth.catalog import ArtificialLine
        >>> line = ArtificialLine.smooth(0, 250e-9, 0, 100e-12, length=1)
        >>> print(f"{line.impedance(10e6).real:.1f} ohm, {line.propagation(10e6).imag:.4f} rad")
        50.0 ohm, 0.3142 rad
    """

    za: OnePort
    zb: OnePort

    def __post_init__(self) -> None:
        for element in self.za.elements + self.zb.elements:
            require_positive(f"The value of {element.name}", element.value)

    @classmethod
    def smooth(
        cls,
        resistance: float,
        inductance: float,
        conductance: float,
        capacitance: float,
        length: float,
    ) -> ArtificialLine:
        """The artificial line of Fig. 23, from a line's constants. Some may be 0.

        Args:
            resistance: In ohms per unit of length.
            inductance: In henries per unit of length.
            conductance: In siemens per unit of length.
            capacitance: In farads per unit of length.
            length: In that unit, whichever it is.
        """
        require_positive("The length", length)
        constants = resistance, inductance, conductance, capacitance
        if not (
            all(0 <= x < math.inf for x in constants) and any(constants[:2]) and any(constants[2:])
        ):
            raise CatalogError(
                "A line's constants must be finite and not negative, with some resistance or "
                "inductance and some conductance or capacitance."
            )
        r, ell, g, c = (x * length for x in constants)
        series, shunt = (R("R", r), L("L", ell)), (R("R", g and 1 / g), C("C", c))
        return cls(
            Series.of(e for e in series if e.value), Parallel.of(e for e in shunt if e.value)
        )

    @property
    def constants(self) -> dict[str, float]:
        """m1, m2, m1p and m2p of (87). Each lattice takes one conjugate pair of the roots."""
        found: dict[str, float] = {}
        for prime, root in zip(("", "p"), sorted(_roots()[_roots().imag > 0]), strict=True):
            m1, m2 = -2 * root.real / abs(root) ** 2, -1 / (2 * root.real)
            found |= {f"m1{prime}": float(m1), f"m2{prime}": float(m2)}
        return found

    @property
    def sections(self) -> tuple[Section, ...]:
        """The two lattices, (78) to (82), with the names of Fig. 23. Their z0 is NaN."""
        found = []
        for prime in ("", "p"):
            m1, m2 = self.constants[f"m1{prime}"], self.constants[f"m2{prime}"]
            z11 = _scale_arm(self.za, 2 * m1, 1, prime) | _scale_arm(self.zb, 2 / m2, 5, prime)
            z21 = _scale_arm(self.za, m2 / 2, 6, prime) + _scale_arm(
                self.zb, 1 / (2 * m1), 2, prime
            )
            found.append(lattice(z11, z21, math.nan))
        return tuple(found)

    def impedance(self, frequency_hz: ArrayLike) -> Complexes:
        """The iterative impedance at `frequency_hz` in ohms, of the line and the network alike."""
        za, zb = (np.sqrt(z.impedance(frequency_hz)) for z in (self.za, self.zb))
        return np.asarray(za * zb)

    def line_propagation(self, frequency_hz: ArrayLike) -> Complexes:
        """y = γl of the real line at `frequency_hz`, in nepers and radians."""
        za, zb = (np.sqrt(z.impedance(frequency_hz)) for z in (self.za, self.zb))
        return np.asarray(za / zb)

    def propagation(self, frequency_hz: ArrayLike) -> Complexes:
        """Γ of the network at `frequency_hz`, by (83), in nepers and radians."""
        ratio = self.line_propagation(frequency_hz)[..., None] / _roots()
        return np.asarray((np.log(1 - ratio) - np.log(1 + ratio)).sum(axis=-1))

    def error(self, frequency_hz: ArrayLike) -> Floats:
        """|Γ/y − 1| at `frequency_hz`.

        For any line it is under 1.4 % while |y| ≤ 2.09, and up to 7.8 % at |y| = 3.
        """
        y = self.line_propagation(frequency_hz)
        return np.asarray(
            abs(self.propagation(frequency_hz) - y) / np.where(y == 0, np.inf, abs(y))
        )


def _scale_arm(arm: OnePort, k: float, serial: int, prime: str) -> OnePort:
    """k times the arm, with resistors numbered `serial` and the rest two higher."""
    names = {e.name: f"{e.kind}{serial + 2 * (e.kind != 'R')}{prime}" for e in arm.elements}
    return arm.scaled(k).renamed(names.__getitem__)
