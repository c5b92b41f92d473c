"""Group delay as rows that are linear in the equalizer's phase.

From measured phase it is `numpy.gradient` of the corrected phase. That difference would average
away a peak of the circuit's own between samples that are far apart, so there the circuit adds its
exact delay instead, as it does everywhere to a table of delays.
"""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Bools, Floats
from autosynth.base.interpolation import fill_frequencies, interpolate
from autosynth.channel import Channel

# A difference over this share of the frequency is exact to about ten digits.
_STEP = 1e-6
# Near 0 Hz the step is that of this share of the top frequency.
_LOWEST_SHARE = 1e-2


class DelayRows(NamedTuple):
    frequency_hz: Floats
    delay_s: Floats
    """The channel's, less the target's."""
    measured: Bools
    tap_hz: Floats
    """Three frequencies a row, at which the equalizer's phase is weighed by `gains`."""
    gains: Floats


def delay_rows(channel: Channel, target: Channel | None, runs: list[Floats]) -> DelayRows:
    """`runs` holds the channel's frequencies in each band."""
    each = []
    for sample_hz in runs:
        fill = fill_frequencies(sample_hz)
        if channel.delay_s is not None:
            each.append(_exact(channel, target, sample_hz, measured=True))
        else:
            each.append(_differences(channel, target, sample_hz))
            # The samples beside a wide gap get exact rows too, set a step inside it.
            above = np.unique(np.searchsorted(sample_hz, fill))
            beside = sample_hz[above - 1] * (1 + _STEP), sample_hz[above] * (1 - _STEP)
            fill = np.setdiff1d(np.concatenate([fill, *beside]), sample_hz)
        if fill.size:
            each.append(_exact(channel, target, fill, measured=False))
    rows = [np.concatenate(column) for column in zip(*each, strict=True)]
    order = np.argsort(rows[0], kind="stable") if len(each) > len(runs) else slice(None)
    return DelayRows(*(column[order] for column in rows))


def lag_rad(channel: Channel, target: Channel | None, frequency_hz: Floats) -> Floats:
    """The channel's phase constant, less the target's."""
    assert channel.phase_deg is not None
    phase_deg = np.interp(frequency_hz, channel.frequency_hz, channel.phase_deg)
    if target is not None and target.phase_deg is not None:
        phase_deg -= np.interp(frequency_hz, target.frequency_hz, target.phase_deg)
    return -np.radians(phase_deg)


def _differences(channel: Channel, target: Channel | None, sample_hz: Floats) -> DelayRows:
    """`numpy.gradient` as three taps a row, so that any row can be judged without the rest."""
    row = np.arange(sample_hz.size)
    neighbours = row[:, None] + np.arange(-1, 2)
    taps = np.clip(neighbours, 0, row.size - 1)
    # Every third sample is 1, so each row's three taps are probed one at a time.
    ones = (row % 3 == np.arange(3)[:, None]).astype(float)
    gains = np.gradient(ones, 2 * np.pi * sample_hz, axis=1)[neighbours % 3, row[:, None]]
    delay_s = (lag_rad(channel, target, sample_hz)[taps] * gains).sum(axis=1)
    return DelayRows(sample_hz, delay_s, np.ones(row.size, dtype=bool), sample_hz[taps], gains)


def _exact(channel: Channel, target: Channel | None, at_hz: Floats, *, measured: bool) -> DelayRows:
    step_hz = _STEP * np.maximum(at_hz, _LOWEST_SHARE * at_hz[-1])
    tap_hz = np.maximum(at_hz[:, None] + np.outer(step_hz, [-1, 0, 1]), 0)
    gains = np.outer(1 / (2 * np.pi * (tap_hz[:, 2] - tap_hz[:, 0])), [-1, 0, 1])
    delay_s = _delay_s(channel, at_hz) - _delay_s(target, at_hz)
    return DelayRows(at_hz, delay_s, np.full(at_hz.size, measured), tap_hz, gains)


def _delay_s(channel: Channel | None, at_hz: Floats) -> Floats:
    """As tabulated, or else the slope of a cubic through the four nearest samples of phase."""
    if channel is None or channel.phase_deg is None:
        return np.zeros(at_hz.size)
    known_hz = channel.frequency_hz
    if channel.delay_s is not None:
        return interpolate(at_hz, known_hz, channel.delay_s)
    count = min(4, known_hz.size)
    first = np.clip(np.searchsorted(known_hz, at_hz) - 2, 0, known_hz.size - count)
    near = first[:, None] + np.arange(count)
    width_hz = np.ptp(known_hz[near], axis=1)
    offsets = (known_hz[near] - at_hz[:, None]) / width_hz[:, None]
    phase_deg = channel.phase_deg[near] - channel.phase_deg[first, None]
    cubic = np.linalg.solve(offsets[..., None] ** np.arange(count), phase_deg[..., None])
    return np.asarray(-cubic[:, 1, 0] / (360 * width_hz))
