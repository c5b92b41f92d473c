"""A least impedance at the input, as rows of loss.

From a source of 0 Ω, nothing else stops a fit from using a resonance that nearly shorts it. The
loss that the equalizer adds when a current drives it, less that when a voltage does, is
20·log|ZL/Zin|. So each row taps one frequency twice, once from each of those sources, and every fit
holds the impedance as it holds any ceiling on loss.
"""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.evaluate.requirements._curve import Curve
from autosynth.evaluate.requirements._terminations import Mismatch, Terminations
from autosynth.spec.specification import Band

# An amplifier drives more than the band: from this far below it, to this far above.
_BELOW, _ABOVE = 100.0, 10.0
_POINTS = 800
_CURRENT_AND_VOLTAGE = (1.0, -1.0)
# An open or a short is drawn in by this much, to keep its impedance finite.
_INSIDE = 1 - 1e-12


def driven_hz(bands: tuple[Band, ...]) -> Floats:
    """Where the input's impedance is judged."""
    low, high = bands[0][0], bands[-1][1]
    return np.geomspace((low or high / _BELOW) / _BELOW, high * _ABOVE, _POINTS)


def admittance_curve(least_ohm: float, at_hz: Floats, ends: Terminations, grid_hz: Floats) -> Curve:
    """Corrected, it is how far the input's impedance lies under `least_ohm`, in dB."""
    load = _INSIDE * ends.reflections(at_hz)[1]
    signs = np.tile(_CURRENT_AND_VOLTAGE, (at_hz.size, 1))
    return Curve(
        quantity="admittance",
        frequency_hz=at_hz,
        channel=20 * np.log10(least_ohm / ends.z0 * np.abs((1 - load) / (1 + load))),
        allowed=np.full(at_hz.size, np.inf),
        measured=np.ones(at_hz.size, dtype=bool),
        taps=np.searchsorted(grid_hz, at_hz)[:, None].repeat(2, axis=1),
        gains=signs,
        ceiling=0.0,
        mismatch=Mismatch(
            signs + 0j, load[:, None].repeat(2, axis=1), 0 * signs, ends.channel_port
        ),
    )
