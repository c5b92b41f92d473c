"""Setting the adjustable parts of many builds at once.

A build is trimmed as on the bench. First its traces are laid on the design's, by least squares. If
it still fails, its worst point is eased, by Lawson's method: least squares again and again, with
ever more weight on the rows nearest their limits. The design's Jacobian serves for every build, so
a patient hand could do a little better, and the yield errs on the low side.
"""

from collections.abc import Callable

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.evaluate._verdict import evaluate_scattering
from autosynth.evaluate.requirements._requirements import Requirements

# The share of a trimmer's range from which its slopes are taken.
_NUDGE = 1e-4
# Each pass analyses the failing builds afresh, and takes so many of Lawson's rounds.
_EASING_PASSES, _REWEIGHINGS = 3, 12
# A trimmer is left alone where its whole range moves the traces by less than this share of a limit.
_UNNOTICED = 0.02
# A level moves this many limits for each unit, so that the damping does not hold it.
_LEVEL_STEP = 10.0


def trim(
    analyse: Callable[[Floats], Complexes],
    factors: Floats,
    reaches: Floats,
    requirements: Requirements,
    *,
    symmetrical: bool,
) -> Floats:
    """`factors` on each part's value, a row a build, with those that have a reach adjusted."""
    turns = np.diag(reaches)[reaches > 0]
    nudged = analyse(1 + _NUDGE * np.vstack([0 * reaches, turns]))
    traces, levels = _traces(nudged, requirements, symmetrical)
    # A curve's level is one more unknown, so that a change of level costs nothing.
    design, slopes = traces[0], np.vstack([(traces[1:] - traces[0]) / _NUDGE, *levels])
    settings, todo = np.zeros((len(factors), len(turns))), np.arange(len(factors))
    for easing in (False, *[requirements.limits_fit] * _EASING_PASSES):
        s = analyse(factors[todo] + settings[todo] @ turns)
        if requirements.limits_fit:
            failing = ~evaluate_scattering(s, requirements, symmetrical=symmetrical).meets_spec
            s, todo = s[:, failing], todo[failing]
        traces, _ = _traces(s, requirements, symmetrical)
        step = _step(traces, slopes, _REWEIGHINGS) if easing else _step(traces - design, slopes, 1)
        settings[todo] = (settings[todo] + step[:, : len(turns)]).clip(-1, 1)
    return factors + settings @ turns


def _step(errors: Complexes, slopes: Complexes, rounds: int) -> Floats:
    """For each build, the step to the least squares in one round, and towards minimax in more."""
    size = len(slopes)
    products = (slopes.conj()[:, None] * slopes).real.reshape(size * size, -1).T
    pulls, damping = slopes.conj().T, _UNNOTICED**2 * np.eye(size)
    weights = np.ones(errors.shape)
    for _ in range(rounds):
        weights /= weights.sum(axis=1, keepdims=True)
        normal = (weights @ products).reshape(-1, size, size) + damping
        step = -np.linalg.solve(normal, ((weights * errors) @ pulls).real[..., None])[..., 0]
        weights *= np.abs(errors + step @ slopes) + 1e-9
    return np.asarray(step)


def _traces(
    s: Complexes, requirements: Requirements, symmetrical: bool
) -> tuple[Complexes, list[Floats]]:
    """Each build's rows, scaled so that a limit is 1; and how each free level moves them."""
    response, match = requirements.response_to(s), requirements.match
    curves = [curve for curve in requirements.curves if np.isfinite(curve.allowed).any()]
    limited = match.least_db > 0
    scale = 10 ** (match.least_db[limited] / 20)
    blocks = [curve.shares(curve.corrected(response)) for curve in curves]
    blocks += [each[:, limited] * scale for each in match.reflections(s, symmetrical)]
    traces = np.hstack(blocks).astype(complex)
    levels, start = [], 0
    for curve in curves:
        rows = slice(start, start := start + curve.allowed.size)
        if curve.level is None:
            levels.append(level := np.zeros(traces.shape[1]))
            level[rows] = _LEVEL_STEP * curve.allowed.min() / curve.allowed
    return traces, levels
