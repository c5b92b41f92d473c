"""The phase that a loss implies, for data that have none.

A minimum-phase network's phase is the slope of its loss, convolved with Bode's kernel along the
logarithm of frequency. That is done by FFT on an even grid of logarithms. A Hilbert transform would
need an even grid in hertz, which cannot span many decades.
"""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.quantities import DB_PER_NEPER

# The kernel has fallen to 1e-5 of its area this far out, in nepers of frequency.
_REACH = 12.0
# The grid: its steps across the data, the widest in nepers, and a bound on the FFT's size.
_FEWEST_STEPS, _WIDEST_STEP, _MOST_STEPS = 4000, 2e-3, 2**20


def minimum_phase_deg(frequency_hz: Floats, loss_db: Floats) -> Floats:
    """The phase of the minimum-phase network with this loss, by Bode's integral.

    Loss is taken as flat below the data, and as keeping its last slope in dB an octave above.
    """
    positive = frequency_hz > 0
    u = np.log(frequency_hz[positive])
    if len(u) < 2:
        return np.zeros_like(frequency_hz)
    nepers = loss_db[positive] / DB_PER_NEPER
    span = u[-1] - u[0]
    step = max(min(span / _FEWEST_STEPS, _WIDEST_STEP), (span + 2 * _REACH) / _MOST_STEPS)
    grid = np.arange(u[0] - _REACH, u[-1] + _REACH, step)
    back = min(0.1, span / 10)
    last_slope = (nepers[-1] - np.interp(u[-1] - back, u, nepers)) / back
    loss = np.interp(grid, u, nepers) + last_slope * np.maximum(grid - u[-1], 0)
    # B(u) = (1/π) ∫ dA/dv · ln coth(|v − u|/2) dv; the kernel's transform is (π/k)·tanh(πk/2).
    slope = np.gradient(loss, step)
    size = 1 << (len(grid) - 1).bit_length()
    k = 2 * np.pi * np.fft.rfftfreq(size, step)[1:]
    kernel = np.concatenate(([np.pi / 2], np.tanh(np.pi * k / 2) / k))
    lag = np.fft.irfft(np.fft.rfft(slope, size) * kernel, size)[: len(grid)]
    phase = np.zeros_like(frequency_hz)
    phase[positive] = -np.degrees(np.interp(u, grid, lag))
    return phase
