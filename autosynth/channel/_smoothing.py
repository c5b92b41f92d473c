"""Smoothing, which is done only on request.

This is local linear regression over a sliding window, from running sums. A moving average would
bend a sloping response at its ends and on an uneven grid; a fitted line does neither.
"""

import re
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity
from autosynth.channel._channel import Channel, add_notes

_OCTAVES = re.compile(r"(\d{1,3}(?:\.\d{1,6})?)(?:/([1-9]\d{0,2}))? ?(oct(?:aves?)?)?")


def smooth_channel(channel: Channel, width: str | float) -> Channel:
    """Smooth over a share of the points ("2%" or 0.02) or of an octave ("1/6", "1/6oct")."""
    frequency, count = channel.frequency_hz, len(channel.frequency_hz)
    match = _OCTAVES.fullmatch(width.strip().lower()) if isinstance(width, str) else None
    if match and (match[2] or match[3]):
        octaves = float(match[1]) / int(match[2] or 1)
        valid, text = 0 < octaves <= 3, f"{match[0].split('o')[0].strip()} octave"
        half = 2 ** (min(octaves, 3) / 2)
        start = np.searchsorted(frequency, frequency / half)
        stop = np.searchsorted(frequency, frequency * half, side="right")
    else:
        share = parse_quantity(width, "%", what="--smooth") if isinstance(width, str) else width
        valid, text = 0 < share <= 0.5, f"{100 * share:g} % of the points"
        reach = max(round(share * count / 2), 1) if valid else 0
        start, stop = np.arange(count) - reach, np.arange(count) + reach + 1
    if not valid:
        raise InputError(
            f"--smooth {width} must be a share of the points up to 50%, such as 2%, or up to "
            "three octaves, such as 1/6oct."
        )
    if channel._model is not None:
        return add_notes(channel, "A model has no noise, so --smooth is not used.")
    start, stop = np.maximum(start, 0), np.minimum(stop, count)
    x = frequency / frequency[-1]

    def mean(values: Floats) -> Floats:
        sums = np.concatenate(([0.0], np.cumsum(values)))
        return np.asarray((sums[stop] - sums[start]) / (stop - start))

    def smooth(values: Floats) -> Floats:
        # A line fitted in each window keeps a slope, and so a delay, true to the very ends.
        centre, level = mean(x), mean(values)
        spread = mean(x * x) - centre**2
        usable = (stop - start > 1) & (spread > 1e-10 * np.cumsum(x * x)[stop - 1] / (stop - start))
        slope = np.divide(mean(x * values) - centre * level, spread, where=usable, out=0 * x)
        return np.asarray(level + slope * (x - centre))

    loss = smooth(channel.loss_db)
    moved = np.abs(loss - channel.loss_db).max()
    return replace(
        channel,
        loss_db=loss,
        phase_deg=None if channel.phase_deg is None else smooth(channel.phase_deg),
        delay_s=None if channel.delay_s is None else smooth(channel.delay_s),
        s=None,
        reflections=channel.reflections if channel.s is None else channel.s[:, [0, 1], [0, 1]],
        notes=(
            *channel.notes,
            f"Smoothed over {text}, which moved the loss by up to {moved:.3g} dB. Every figure "
            "describes the smoothed response.",
        ),
    )
