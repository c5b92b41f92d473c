"""Refine a batch of tandems, compiled: least squares, then minimax, on the elements' logarithms."""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.compiling import compiled, inner
from autosynth.base.minimax import minimax_step, worst_and_excess
from autosynth.synthesis.refining._response import (
    MAX_DEGREE,
    SCRATCH_ROWS,
    Products,
    Rows,
    evaluate,
    guard_rows,
)

_LONGEST_STEP = 1.5
_LARGEST_LOG = 30.0
# Least squares overshoots where minimax would not, so it holds the ceilings only loosely.
_LOOSE_STIFFNESS = 1.0


class Effort(NamedTuple):
    least_squares_steps: int
    minimax_steps: int
    tolerance: float
    """Stop when a few steps gain less than this share."""
    stiffness: float
    """The cost of a unit over a ceiling, against a unit of ripple."""


class _Point(NamedTuple):
    logs: Floats
    values: Floats
    jacobian: Floats


class _Fit(NamedTuple):
    templates: Ints
    weight: Floats
    group: Ints
    ceiling: Floats
    levels: Floats
    work: Floats


@compiled
def refine_batch(
    products: Products,
    rows: Rows,
    effort: Effort,
    templates: Ints,
    logs: Floats,
    costs: Floats,
    values: Floats,
) -> None:
    """Refine each row of `logs` in place; a row of `templates` ends at its first -1.

    `costs` gets the minimax cost and the mean square, and `values` the rows if it has room.
    """
    count, groups = rows.omega.size, 0
    for i in range(count):
        groups = max(groups, rows.group[i] + 1)
    for b in range(templates.shape[0]):
        sections, size, widest = 0, 0, 0
        while sections < templates.shape[1] and templates[b, sections] >= 0:
            size += products.size[templates[b, sections]]
            widest = max(widest, products.size[templates[b, sections]])
            sections += 1
        length = count + guard_rows(products, templates[b, :sections], size)
        fit = _Fit(
            templates[b, :sections],
            np.zeros(length),
            np.full(length, -1),
            np.zeros(length),
            np.zeros(groups),
            np.empty((SCRATCH_ROWS + widest, length + size + MAX_DEGREE)),
        )
        for i in range(count):
            fit.weight[i], fit.group[i], fit.ceiling[i] = (
                rows.weight[i],
                rows.group[i],
                rows.ceiling[i],
            )
        slopes = size if effort.least_squares_steps + effort.minimax_steps else 0
        here = _Point(logs[b, :size], np.empty(length), np.empty((slopes, length)))
        evaluate(products, rows, fit.templates, here.logs, here.values, here.jacobian, fit.work)
        if slopes:
            there = _Point(np.empty(size), np.empty(length), np.empty((slopes, length)))
            _least_squares(products, rows, effort, fit, here, there)
            _minimax(products, rows, effort, fit, here, there)
        costs[b, 1] = np.sqrt(_mean_square(fit, here.values))
        costs[b, 0] = np.sqrt(_minimax_cost(fit, here.values, effort.stiffness))
        for i in range(values.shape[1]):
            values[b, i] = here.values[i]


@inner
def _try_step(
    products: Products, rows: Rows, fit: _Fit, here: _Point, step: Floats, there: _Point
) -> None:
    longest = _LONGEST_STEP
    for j in range(step.size):
        longest = max(longest, abs(step[j]))
    for j in range(step.size):
        step[j] *= _LONGEST_STEP / longest
        there.logs[j] = min(max(here.logs[j] + step[j], -_LARGEST_LOG), _LARGEST_LOG)
    evaluate(products, rows, fit.templates, there.logs, there.values, there.jacobian, fit.work)


@inner
def _move(here: _Point, there: _Point) -> None:
    for i in range(here.values.size):
        here.values[i] = there.values[i]
    for j in range(here.logs.size):
        here.logs[j] = there.logs[j]
        old, new = here.jacobian[j], there.jacobian[j]
        for i in range(old.size):
            old[i] = new[i]


@inner
def _mean_square(fit: _Fit, values: Floats) -> float:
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
def _normal_equations(fit: _Fit, here: _Point, scaled: Floats, normal: Floats) -> None:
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
def _solve_damped(normal: Floats, damping: float, factor: Floats, step: Floats) -> float:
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


@compiled
def _least_squares(
    products: Products, rows: Rows, effort: Effort, fit: _Fit, here: _Point, there: _Point
) -> None:
    """Levenberg and Marquardt's method."""
    size = here.logs.size
    scaled, step = np.empty((size + 1, 2 * here.values.size)), np.empty(size)
    normal, factor = np.empty((size + 1, size)), np.empty((size + 1, size))
    cost = _mean_square(fit, here.values)
    damping, earlier, moved = cost, cost, True
    for taken in range(effort.least_squares_steps if 0 < cost < np.inf else 0):
        if moved:
            _normal_equations(fit, here, scaled, normal)
        promised = _solve_damped(normal, damping, factor, step)
        _try_step(products, rows, fit, here, step, there)
        gain = cost - _mean_square(fit, there.values)
        damping *= _damping_change(gain, promised)
        moved = gain > 0
        if moved:
            _move(here, there)
            cost -= gain
        if taken % 6 == 5:
            if cost > (1 - 2 * effort.tolerance) * earlier:
                break
            earlier = cost


@inner
def _damping_change(gain: float, promised: float) -> float:
    if gain > 0.7 * promised:
        return 0.25
    return 1.0 if gain > 0.25 * promised else 2.0 if gain > 0 else 5.0


@inner
def _minimax_cost(fit: _Fit, values: Floats, stiffness: float) -> float:
    worst, excess = worst_and_excess(values, fit.weight, fit.group, fit.ceiling, fit.levels)
    return worst**2 + (stiffness * excess) ** 2


@compiled
def _minimax(
    products: Products, rows: Rows, effort: Effort, fit: _Fit, here: _Point, there: _Point
) -> None:
    """Damped sequential quadratic programming, with a second-order correction."""
    size, stiffness = here.logs.size, effort.stiffness
    step, binding = np.empty(size), np.full(size + fit.levels.size + 2, -1)
    bent = np.empty(here.values.size)
    cost = _minimax_cost(fit, here.values, stiffness)
    damping, earlier = cost, cost
    for taken in range(effort.minimax_steps if 0 < cost < np.inf else 0):
        values, promised, gain = here.values, 0.0, 0.0
        for attempt in range(2):
            if not np.isfinite(_minimax_cost(fit, values, stiffness)):
                break
            predicted = minimax_step(
                values, here.jacobian, fit.weight, fit.group, fit.ceiling, fit.levels,
                stiffness, damping, binding, step,
            )  # fmt: skip
            promised = cost - predicted if attempt == 0 else promised
            _try_step(products, rows, fit, here, step, there)
            gain = cost - _minimax_cost(fit, there.values, stiffness)
            if gain > 0.5 * promised:
                break
            # The valley curves: aim again, allowing for the bend that this step revealed.
            for i in range(bent.size):
                bent[i] = there.values[i]
            for j in range(size):
                column, length = here.jacobian[j], step[j]
                for i in range(bent.size):
                    bent[i] -= length * column[i]
            values = bent
        damping *= _damping_change(gain, promised)
        if gain > 0:
            _move(here, there)
            cost -= gain
        if taken % 5 == 4:
            if cost > (1 - 2 * effort.tolerance) * earlier and promised < effort.tolerance * cost:
                break
            earlier = cost
