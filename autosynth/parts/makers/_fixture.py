"""From S-parameters to the impedance of the part in the fixture.

A part in series gives S11 + S21 = 1, and one in shunt S21 − S11 = 1. Names do not reliably say
which, so the data decide. What is left over in the identity also measures their noise, and the
delay of the line that a shunt part hangs from.
"""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError

# The fixture is judged up to where the part first reflects this much: above, its own pads and
# lines show.
_CLEAR_REFLECTION = 0.3
_FEWEST_SAMPLES = 5
# Measured files miss the identity by 0.03 or so; a cable, a filter or a pad by far more.
_LARGEST_MISS = 0.15
# A sample tells the impedance once the part's effect is this many times the noise.
_ABOVE_NOISE = 5
# A fixture's delay is taken up to this lag. Higher up its line disperses.
_STEADY_RAD = 1.0


class Sweep(NamedTuple):
    frequency_hz: Floats
    impedance: Complexes
    clear_hz: float = 0.0
    """Below this the part is lost in the noise."""


def impedance_in_fixture(frequency_hz: Floats, s: Complexes, reference: Floats) -> Sweep:
    """The part's impedance at each frequency of the data."""
    if s.shape[1] > 2 or np.ptp(reference):
        raise InputError("it is no part with two ends, between equal ports.")
    usable = np.flatnonzero((frequency_hz > 0) & np.isfinite(s).all(axis=(1, 2)))
    frequency_hz, first = np.unique(frequency_hz[usable], return_index=True)
    s, z0 = s[usable[first]], reference[0]
    if len(s) < _FEWEST_SAMPLES:
        raise InputError(f"it has under {_FEWEST_SAMPLES} frequencies.")
    s11 = s[:, 0, 0]
    if s.shape[1] == 1:
        return Sweep(frequency_hz, z0 * (1 + s11) / (1 - s11))
    s21 = s[:, 1, 0]
    clear = np.flatnonzero(np.abs(s11) > _CLEAR_REFLECTION)
    low = slice(max(clear[0] + 1, _FEWEST_SAMPLES) if clear.size else None)
    series, shunt = np.abs(s21 + s11 - 1)[low], np.abs(s21 - s11 - 1)[low]
    miss, other = sorted((series, shunt), key=np.sum)
    if miss.mean() > _LARGEST_MISS or 2 * miss.sum() >= other.sum():
        raise InputError("it is not one part in series or in shunt.")
    if miss is shunt:
        s21 = s21 * np.exp(1j * _line_phase(frequency_hz, s21 - s11))
    impedance = 2 * z0 * (1 - s21) / s21 if miss is series else z0 / 2 * s21 / (1 - s21)
    effect = np.minimum(np.abs(s21), np.abs(1 - s21))
    start = int(np.argmax(effect > _ABOVE_NOISE * miss[:_FEWEST_SAMPLES].mean()))
    return Sweep(frequency_hz, impedance, frequency_hz[start])


def _line_phase(frequency_hz: Floats, through: Complexes) -> Floats:
    """The lag, in radians, of the steady delay in S21 − S11, which no shunt part can cause.

    Left in, it reads as a lossy capacitance, and a model fits that well and is wrong. In series
    the part's own length delays too, so nothing is taken out there.
    """
    lag = -np.unwrap(np.angle(through))
    low = slice(max(int(np.argmax(np.append(lag, np.inf) > _STEADY_RAD)), _FEWEST_SAMPLES))
    return frequency_hz * float(lag[low] @ frequency_hz[low] / np.sum(frequency_hz[low] ** 2))
