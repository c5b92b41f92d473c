"""The one value that every source and load becomes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.base.interpolation import interpolate
from autosynth.channel._channel import END_TOLERANCE, span_text

# Parts in postfix order. ("R", ohms), ("X", ohms), ("L", henries) and ("C", farads) each put a
# part on the stack; ("+", 0) and ("|", 0) join the top two in series and in parallel.
Formula = tuple[tuple[str, float], ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Impedance:
    """A passive one-port, as a formula or as samples. `read_impedance` makes one.

    Attributes:
        name: The text that gave it, or its file's name.
        notes: What was assumed in reading, and what looks doubtful.
        formula: Its parts in postfix order; empty if it is sampled.
        frequency_hz: Where it is sampled, strictly rising, or None.
        samples: The reflection about `reference_ohm` there, which even an open keeps finite.
        reference_ohm: The reference of `samples`, in ohms.
        usual_band: Where a load of its kind is used, if that is known.
    """

    name: str
    notes: tuple[str, ...] = ()
    formula: Formula = ()
    frequency_hz: Floats | None = None
    samples: Complexes | None = None
    reference_ohm: float = 50.0
    usual_band: tuple[float, float] | None = None

    def __repr__(self) -> str:
        span = f": {span_text(*self.span_hz)}" if self.span_hz else ""
        return f"<Impedance {self.name}{span}>"

    @property
    def span_hz(self) -> tuple[float, float] | None:
        """The first and last frequency sampled, or None for a formula."""
        if self.frequency_hz is None:
            return None
        return float(self.frequency_hz[0]), float(self.frequency_hz[-1])

    def ohms(self, frequency_hz: ArrayLike) -> Complexes:
        """The impedance, infinite for an open. Beyond the samples, the end value holds."""
        volts, amperes = self._volts_and_amperes(frequency_hz)
        infinite = np.full(volts.shape, np.inf, dtype=complex)
        return np.asarray(np.divide(volts, amperes, out=infinite, where=amperes != 0))

    def reflection(self, frequency_hz: ArrayLike, z0: float) -> Complexes:
        """(Z − z0) / (Z + z0), which is always finite."""
        volts, amperes = self._volts_and_amperes(frequency_hz)
        return np.asarray((volts - z0 * amperes) / (volts + z0 * amperes))

    def check_covers(self, low_hz: float, high_hz: float) -> None:
        """Raise InputError unless it is known from `low_hz` to `high_hz`."""
        if self.span_hz is None:
            return
        first, last = self.span_hz
        if low_hz < first * (1 - END_TOLERANCE) or high_hz > last * (1 + END_TOLERANCE):
            raise InputError(
                f"The impedance {self.name} is known from {span_text(first, last)}, which does "
                f"not cover {span_text(low_hz, high_hz)}. Narrow the band, or measure it further."
            )

    def _volts_and_amperes(self, frequency_hz: ArrayLike) -> tuple[Complexes, Complexes]:
        """A voltage and a current in the ratio Z, so that neither a short nor an open divides."""
        at = np.asarray(frequency_hz, dtype=float)
        if self.frequency_hz is None or self.samples is None:
            return _evaluate(self.formula, np.asarray(2j * np.pi * at))
        real, imag = (
            interpolate(at, self.frequency_hz, part)
            for part in (self.samples.real, self.samples.imag)
        )
        reflection = clip_to_passive(np.asarray(real + 1j * imag))
        return np.asarray(self.reference_ohm * (1 + reflection)), np.asarray(1 - reflection)


def clip_to_passive(reflection: Complexes) -> Complexes:
    return np.asarray(reflection / np.maximum(np.abs(reflection), 1.0))


def _evaluate(formula: Formula, s: Complexes) -> tuple[Complexes, Complexes]:
    one = np.ones_like(s)
    stack: list[tuple[Complexes, Complexes]] = []
    for kind, value in formula:
        if kind == "+":
            stack.append(_add_ratios(stack.pop(), stack.pop()))
        elif kind == "|":
            stack.append(_add_ratios(stack.pop()[::-1], stack.pop()[::-1])[::-1])
        elif kind == "C":
            stack.append((one, s * value))
        else:
            stack.append((value * {"R": one, "X": 1j * one, "L": s}[kind], one))
    volts, amperes = stack.pop()
    return np.asarray(volts), np.asarray(amperes)


def _add_ratios(
    first: tuple[Complexes, Complexes], second: tuple[Complexes, Complexes]
) -> tuple[Complexes, Complexes]:
    """a/b + c/d as a numerator and a denominator, scaled so that long sums cannot overflow."""
    (a, b), (c, d) = first, second
    top, bottom = np.where((b == 0) & (d == 0), 1.0, a * d + c * b), b * d
    size = np.maximum(np.abs(top), np.abs(bottom))
    return np.asarray(top / size), np.asarray(bottom / size)
