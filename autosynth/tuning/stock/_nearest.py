"""The stock values nearest a point, by a metric that says how each can make up for the others.

This is integer least squares, by a beam search. Rounding one part moves the best value of all the
others, so the parts are rounded in turn while the best partial choices are kept.
"""

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.tuning.fitting._problem import Choices

# Partial choices that are kept; each goes on with the two stock values on either side.
_BEAM = 72
_NEIGHBOURS = np.arange(-2, 2)
# As a logarithm.
_OUT_OF_REACH = 1e3


def nearest_settings(choices: Choices, centre: Floats, covariance: Floats) -> Floats:
    """The settings nearest `centre`, in order, by the metric that inverts `covariance`."""
    # A step out of reach at each end spares a check of every index.
    steps = {
        k: np.concatenate([[-_OUT_OF_REACH], np.log(stocked), [_OUT_OF_REACH]])
        for k, stocked in enumerate(choices)
        if stocked is not None
    }
    means, costs = np.log(centre)[None], np.zeros(1)
    while steps:
        # The variable that the others can least make up for goes first.
        k = min(steps, key=covariance.diagonal().tolist().__getitem__)
        step, mean, variance = steps.pop(k), means[:, k, None], covariance[k, k]
        near = step.take(step.searchsorted(mean) + _NEIGHBOURS, mode="clip").ravel()
        moves = near - mean.repeat(_NEIGHBOURS.size)
        totals = costs.repeat(_NEIGHBOURS.size) + moves * moves / variance
        kept = totals.argsort()[:_BEAM]
        kept = kept[np.abs(near[kept]) < _OUT_OF_REACH]
        means, costs = means.take(kept // _NEIGHBOURS.size, axis=0), totals[kept]
        means += moves[kept, None] * (covariance[k] / variance)
        covariance = without(covariance, k)
    return on_steps(choices, np.exp(means), np.zeros(means.shape, dtype=int))


def without(matrix: Floats, k: int) -> Floats:
    """Schur's complement: a covariance once variable k is fixed, or a curvature once free."""
    return np.asarray(matrix - matrix[k, :, None] * (matrix[k] / matrix[k, k]))


def on_steps(choices: Choices, settings: Floats, moves: Ints) -> Floats:
    """Each value as the very float of its step, or of the step `moves` further up."""
    for k, stocked in enumerate(choices):
        if stocked is not None:
            place = stocked.searchsorted(settings[:, k] * (1 - 1e-6)) + moves[:, k]
            settings[:, k] = stocked.take(place, mode="clip")
    return settings
