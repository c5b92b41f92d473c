"""A fit sees only the samples, and a free wiring can hide a resonance between them."""

import numpy as np

from autosynth.base.interpolation import interpolate
from autosynth.circuit import Circuit, s_parameters
from autosynth.evaluate import Requirements, Response

_POINTS_A_GAP = 5
_MOST_POINTS = 60_000
# Between the samples, the ripple may be this factor and this amount more.
_FACTOR, _MORE_DB = 1.1, 0.01
_RETURN_LOSS_SLACK_DB = 0.2
# A gap this many times as wide as its neighbours lies between two bands.
_BETWEEN_BANDS = 10


def is_smooth_between_samples(circuit: Circuit, requirements: Requirements) -> bool:
    """Whether the ripple and the return loss hold on a much finer sweep."""
    response, match = requirements.response(circuit), requirements.match
    curve = next(curve for curve in requirements.curves if curve.quantity == "loss").when_matched()
    known_hz = curve.frequency_hz
    points = min(_POINTS_A_GAP, _MOST_POINTS // known_hz.size)
    width_hz = np.diff(known_hz)
    inside = width_hz < _BETWEEN_BANDS * np.maximum(np.roll(width_hz, 1), np.roll(width_hz, -1))
    shares = np.arange(1, points + 1) / (points + 1)
    at_hz = (known_hz[:-1, None] + width_hz[:, None] * shares)[inside].ravel()
    if not at_hz.size:
        return True
    between = Response(s_parameters(circuit, at_hz))

    corrected = curve.corrected(response)
    bump = between.loss_db - interpolate(at_hz, known_hz, curve.added(response))
    spread_db = np.ptp(np.concatenate([corrected, np.interp(at_hz, known_hz, corrected) + bump]))
    if spread_db > _FACTOR * np.ptp(corrected) + 2 * _MORE_DB:
        return False
    if match.load is not None:
        return True
    match_hz = requirements.frequency_hz[match.taps]
    above = np.searchsorted(match_hz, at_hz).clip(1, match_hz.size - 1)
    least_db = np.minimum(match.least_db[above - 1], match.least_db[above])
    return bool(np.all(circuit.return_losses_db(at_hz) >= least_db - _RETURN_LOSS_SLACK_DB))
