"""The pieces of one damped least-squares step, compiled, on the rows that `minimax` describes.

Each group's level enters linearly, so it is projected out rather than fitted. The normal equations
are solved by Cholesky's method: the damping keeps them well conditioned, and one set serves every
damping that is tried.
"""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.compiling import inner
from autosynth.base.fitting.minimax import Fit, Point

# Least squares overshoots where minimax would not, so it holds the ceilings only loosely.
_LOOSE_STIFFNESS = 1.0


@inner
def mean_square(fit: Fit, values: Floats) -> float:
    """Move the levels to their means, and return the least-squares cost."""
    for g in range(fit.levels.size):
        total, mass = 0.0, 1e-300
        for i in range(values.size):
            share = fit.weight[i] ** 2 if fit.group[i] == g else 0.0
            total, mass = total + share * values[i], mass + share
        fit.levels[g] = total / mass
    cost = 0.0
    for i in range(values.size):
        level = fit.levels[fit.group[i]] if fit.group[i] >= 0 else 0.0
        cost += (fit.weight[i] * (values[i] - level)) ** 2
        cost += (_LOOSE_STIFFNESS * max(values[i] - fit.ceiling[i], 0.0)) ** 2
    return cost / values.size if np.isfinite(cost) else np.inf


@inner
def normal_equations(fit: Fit, here: Point, scaled: Floats, normal: Floats) -> None:
    """The lower triangle of JᵀJ, with Jᵀr in the last row, and the levels projected out."""
    size, length = here.logs.size, here.values.size
    for j in range(size + 1):
        source, target = (here.jacobian[j] if j < size else here.values), scaled[j]
        for i in range(length):
            target[i] = fit.weight[i] * source[i]
        for g in range(fit.levels.size):
            total, mass = 0.0, 1e-300
            for i in range(length):
                share = fit.weight[i] if fit.group[i] == g else 0.0
                total, mass = total + share * target[i], mass + share * share
            mean = total / mass
            for i in range(length):
                target[i] -= mean * fit.weight[i] if fit.group[i] == g else 0.0
    used = length
    for i in range(length):
        if here.values[i] > fit.ceiling[i]:
            for j in range(size):
                scaled[j, used] = _LOOSE_STIFFNESS * here.jacobian[j, i]
            scaled[size, used] = _LOOSE_STIFFNESS * (here.values[i] - fit.ceiling[i])
            used += 1
    for j in range(size + 1):
        for k in range(min(j + 1, size)):
            first, second, total = scaled[j], scaled[k], 0.0
            for i in range(used):
                total += first[i] * second[i]
            normal[j, k] = total / length


@inner
def solve_damped(normal: Floats, damping: float, factor: Floats, step: Floats) -> float:
    """Cholesky's method, carried through the last row. Returns the gain that it predicts."""
    size = step.size
    for j in range(size + 1):
        for k in range(min(j + 1, size)):
            rest = normal[j, k]
            for p in range(k):
                rest -= factor[j, p] * factor[k, p]
            factor[j, k] = np.sqrt(max(rest, 0.0) + damping) if j == k else rest / factor[k, k]
    gain = 0.0
    for j in range(size - 1, -1, -1):
        rest = -factor[size, j]
        for k in range(j + 1, size):
            rest -= factor[k, j] * step[k]
        step[j] = rest / factor[j, j]
        gain += step[j] * (damping * step[j] - normal[size, j])
    return gain
