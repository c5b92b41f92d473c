"""The curve between sparse samples.

A fit that sees only a few samples will put a bump between them. So wide gaps are filled with more
frequencies, and the channel there is a monotone cubic, which unlike a spline invents no ripple for
the equalizer to chase.
"""

import numpy as np

from autosynth.base.arrays import Floats

# A gap is wide past this share of the band, or past this ratio: a little over an octave.
_WIDEST_SHARE_OF_BAND = 1 / 24
_WIDEST_RATIO = 2.1
# A wide gap is filled both evenly and by octaves, this densely.
_STEPS_A_BAND, _STEPS_AN_OCTAVE = 48, 3


def fill_frequencies(frequency_hz: Floats) -> Floats:
    """Frequencies inside every gap wide enough to hide a bump of an equalizer's response."""
    low, high = frequency_hz[:-1], frequency_hz[1:]
    span = frequency_hz[-1] - frequency_hz[0]
    # A dense logarithmic sweep has wide steps at its top, but nothing can hide in them.
    wide = (high - low > _WIDEST_SHARE_OF_BAND * span) & (
        (high > 1.1 * low) | (frequency_hz.size < 1 / _WIDEST_SHARE_OF_BAND)
    )
    wide |= (low > 0) & (high > _WIDEST_RATIO * low)
    fill = [np.empty(0)]
    for lo, hi in zip(low[wide], high[wide], strict=True):
        fill.append(np.linspace(lo, hi, 2 + int(np.ceil(_STEPS_A_BAND * (hi - lo) / span)))[1:-1])
        lowest = max(lo, hi * 1e-4)
        count = 2 + int(_STEPS_AN_OCTAVE * np.log2(hi / lowest))
        fill.append(np.geomspace(lowest, hi, count)[1:-1])
    return np.setdiff1d(np.concatenate(fill), frequency_hz)


def interpolate(frequency_hz: Floats, known_hz: Floats, known: Floats) -> Floats:
    """A smooth curve through the samples that never overshoots them.

    This is Fritsch and Butland's monotone cubic (SciPy's takes longer to import than a design
    takes to run). The variable is √f, which admits 0 Hz and makes a cable's loss nearly straight.
    """
    x, at = np.sqrt(known_hz), np.sqrt(np.clip(frequency_hz, known_hz[0], known_hz[-1]))
    width = np.diff(x)
    chord = np.diff(known) / width
    before, after = chord[:-1], chord[1:]
    near, far = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    inner = np.divide(
        (near + far) * before * after,
        near * after + far * before,
        out=np.zeros_like(before),
        where=before * after > 0,
    )
    slope = np.concatenate(
        [[_end_slope(width, chord)], inner, [_end_slope(width[::-1], chord[::-1])]]
    )
    k = np.clip(np.searchsorted(x, at) - 1, 0, width.size - 1)
    t = (at - x[k]) / width[k]
    bow = (1 - t) * (slope[k] - chord[k]) - t * (slope[k + 1] - chord[k])
    curve: Floats = known[k] + width[k] * t * (chord[k] + (1 - t) * bow)
    return curve


def _end_slope(width: Floats, chord: Floats) -> float:
    if chord.size == 1:
        return float(chord[0])
    slope = chord[0] + (chord[0] - chord[1]) * width[0] / (width[0] + width[1])
    return float(np.clip(slope, min(0, 3 * chord[0]), max(0, 3 * chord[0])))
