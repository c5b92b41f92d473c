"""One step of a constrained minimax fit, compiled. The search and the refit of real parts share it.

A problem is a set of rows. Row i has a value and asks that ``weight[i] * |value - level|`` be
small, about the level of its `group` (or about 0 in group -1), and that the value stay under
``ceiling[i]``. A fit minimises ``worst² + (stiffness * excess)²``.

Linearised and damped, that is a small quadratic programme. It is solved by Goldfarb and Idnani's
dual active-set method, which needs no feasible start and works only on the few rows that bind.
"""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.compiling import compiled, inner

# Levels are free; this slight cost on moving one keeps the step a least-distance problem.
_LEVEL_DAMPING = 1e-4
# Each row is three constraints, numbered 3 * row + one of these.
_ABOVE, _BELOW, _CEILING = 0, 1, 2
# Bounds on two loops that otherwise end by themselves, in case rounding makes one cycle.
_MOST_EXCHANGES, _BINDINGS_AN_UNKNOWN = 32, 20


class Fit(NamedTuple):
    """What is asked of each row, and the level of each group."""

    weight: Floats
    group: Ints
    ceiling: Floats
    levels: Floats


class Point(NamedTuple):
    """The rows at one setting. The Jacobian has a row for each logarithm."""

    logs: Floats
    values: Floats
    jacobian: Floats


@compiled
def worst_and_excess(
    values: Floats, weight: Floats, group: Ints, ceiling: Floats, levels: Floats
) -> tuple[float, float]:
    """Move `levels` to their best, and return the worst weighted departure and the worst excess."""
    worst, excess = 0.0, 0.0
    for i in range(values.size):
        if not np.isfinite(values[i]):
            return np.inf, np.inf
        excess = max(excess, values[i] - ceiling[i])
        if group[i] < 0:
            worst = max(worst, weight[i] * abs(values[i]))
    for g in range(levels.size):
        above, below = 0.0, 0.0
        for _ in range(_MOST_EXCHANGES):
            high, low, above, below = -1, -1, -np.inf, np.inf
            for i in range(values.size):
                if group[i] == g and weight[i] > 0:
                    share = weight[i] * (values[i] - levels[g])
                    if share > above:
                        high, above = i, share
                    if share < below:
                        low, below = i, share
            if high < 0 or abs(above + below) <= 1e-9 * (above - below):
                break
            levels[g] += (above + below) / (weight[high] + weight[low])
        worst = max(worst, max(above, -below))
    return worst, excess


@compiled
def minimax_step(
    values: Floats,
    jacobian: Floats,
    weight: Floats,
    group: Ints,
    ceiling: Floats,
    levels: Floats,
    stiffness: float,
    damping: float,
    binding: Ints,
    step: Floats,
) -> float:
    """Write the `step` that minimises the linearised cost plus ``damping * |step|²``.

    `jacobian` has one row a parameter, and `levels` should be near their best. `binding`, of size
    ``step.size + levels.size + 2`` and all -1 at first, carries the constraints that held in one
    step over to the next. Returns the cost that the linear model predicts.

    With x = (scaled step, scaled levels, worst, scaled excess) this is the point of a polyhedron
    nearest the origin, which Goldfarb and Idnani's dual method finds one constraint at a time.
    """
    n, size = step.size, step.size + levels.size + 2
    root = np.sqrt(damping)
    level_scale = np.full(levels.size, 1e-300)
    for i in range(values.size):
        if group[i] >= 0:
            level_scale[group[i]] = max(level_scale[group[i]], _LEVEL_DAMPING * weight[i])
    # Each further way of making an array, such as np.zeros, is compiled on a first run.
    x, normal, along = np.full(size, 0.0), np.full(size, 0.0), np.full(size, 0.0)
    multiplier, dual = np.full(size + 1, 0.0), np.full(size, 0.0)
    basis, triangle = np.full((size + 1, size), 0.0), np.full((size, size), 0.0)
    # Numba would compile `_bind` a second time for a literal 0.
    active, count = np.full(size, -1), int(0 * size)
    moved, centre = np.full(values.size, 0.0), np.full(levels.size + 1, 0.0)

    for _ in range(_BINDINGS_AN_UNKNOWN * size):
        for j in range(n):
            step[j] = x[j] / root
        for g in range(levels.size):
            centre[g] = levels[g] + x[n + g] / level_scale[g]
        chosen, violation = _most_violated(
            values, jacobian, weight, group, ceiling, centre, stiffness, step, x, binding, moved
        )
        if chosen < 0:
            break
        row, side = chosen // 3, chosen % 3
        gain = stiffness if side == _CEILING else weight[row] * (1 - 2 * side)
        for j in range(size):
            normal[j] = gain * jacobian[j, row] / root if j < n else 0.0
        if side != _CEILING and group[row] >= 0:
            normal[n + group[row]] = -gain / level_scale[group[row]]
        normal[size - 1 if side == _CEILING else size - 2] = -1.0
        count = _bind(normal, violation, x, basis, triangle, multiplier, active, count, along, dual)
        if count < 0:
            break
        active[count - 1] = chosen
    for j in range(size):
        binding[j] = active[j] if j < count else -1
    return float(x[size - 2] ** 2 + x[size - 1] ** 2)


@inner
def _most_violated(
    values: Floats,
    jacobian: Floats,
    weight: Floats,
    group: Ints,
    ceiling: Floats,
    centre: Floats,
    stiffness: float,
    step: Floats,
    x: Floats,
    binding: Ints,
    moved: Floats,
) -> tuple[int, float]:
    worst, excess = x[-2], x[-1]
    chosen, violation = -1, 1e-6 * (worst + excess) + 1e-12
    # What bound the last step will most likely bind this one, and spares a pass over all rows.
    for constraint in binding:
        if constraint < 0:
            break
        i, side = constraint // 3, constraint % 3
        value = values[i]
        for j in range(step.size):
            value += step[j] * jacobian[j, i]
        if side == _CEILING:
            over = stiffness * (value - ceiling[i]) - excess
        else:
            over = (1 - 2 * side) * weight[i] * (value - centre[group[i]]) - worst
        if over > violation:
            chosen, violation = constraint, over
    if chosen >= 0:
        return chosen, violation

    for i in range(values.size):
        moved[i] = values[i]
    for j in range(step.size):
        column, length = jacobian[j], step[j]
        for i in range(values.size):
            moved[i] += length * column[i]
    for i in range(values.size):
        share = weight[i] * (moved[i] - centre[group[i]])
        if abs(share) - worst > violation:
            chosen, violation = 3 * i + (_ABOVE if share > 0 else _BELOW), abs(share) - worst
        over = stiffness * (moved[i] - ceiling[i]) - excess
        if over > violation:
            chosen, violation = 3 * i + _CEILING, over
    return chosen, violation


@inner
def _bind(
    normal: Floats,
    violation: float,
    x: Floats,
    basis: Floats,
    triangle: Floats,
    multiplier: Floats,
    active: Ints,
    count: int,
    along: Floats,
    dual: Floats,
) -> int:
    """Move x onto a violated constraint, releasing any that stop binding on the way.

    The active normals are ``basis.T @ triangle``. Returns their new count, or -1 on breakdown.
    """
    size, entering = x.size, 0.0
    while True:
        free = basis[count]
        for j in range(size):
            free[j], along[j] = normal[j], 0.0
        for _ in range(2):  # Gram-Schmidt holds its orthogonality only when done twice.
            for k in range(count):
                dot = 0.0
                for j in range(size):
                    dot += basis[k, j] * free[j]
                along[k] += dot
                for j in range(size):
                    free[j] -= dot * basis[k, j]
        square = 0.0
        for j in range(size):
            square += free[j] ** 2
        length = violation / square if count < size and square > 1e-22 else np.inf
        leaving = -1
        for k in range(count - 1, -1, -1):
            rest = along[k]
            for j in range(k + 1, count):
                rest -= triangle[k, j] * dual[j]
            dual[k] = rest / triangle[k, k]
            if dual[k] > 0 and multiplier[k] < length * dual[k]:
                leaving, length = k, multiplier[k] / dual[k]
        if not np.isfinite(length):
            return -1
        for j in range(size):
            x[j] -= length * free[j]
        for k in range(count):
            multiplier[k] -= length * dual[k]
        entering += length
        violation -= length * square
        if leaving < 0:
            along[count] = np.sqrt(square)
            for j in range(size):
                free[j] /= along[count]
                triangle[j, count] = along[j]
            multiplier[count] = entering
            return count + 1

        count -= 1
        for k in range(leaving, count):
            active[k], multiplier[k] = active[k + 1], multiplier[k + 1]
            for j in range(k + 2):
                triangle[j, k] = triangle[j, k + 1]
        for k in range(leaving, count):
            radius = np.sqrt(triangle[k, k] ** 2 + triangle[k + 1, k] ** 2)
            cos, sin = triangle[k, k] / radius, triangle[k + 1, k] / radius
            for matrix in (triangle, basis):
                for j in range(size):
                    upper, lower = matrix[k, j], matrix[k + 1, j]
                    matrix[k, j], matrix[k + 1, j] = (
                        cos * upper + sin * lower,
                        cos * lower - sin * upper,
                    )
