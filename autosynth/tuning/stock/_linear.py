"""A circuit's rows as linear in the logarithms of its values: their optimum, and their metric."""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.fitting.minimax import Fit, minimax_step, worst_and_excess
from autosynth.base.quantities import DB_PER_NEPER
from autosynth.tuning.fitting._kernel import linearise
from autosynth.tuning.fitting._problem import Problem
from autosynth.tuning.fitting._rows import TANGENTS

# In logarithms: the model is not trusted beyond a factor of two in any value.
_LONGEST_STEP = 0.7
# A curve that sits on its ceiling is weighed as if it had this much room.
_LEAST_ROOM_DB = 0.2


class LinearModel(NamedTuple):
    """The rows at one setting, weighted so that the fit error to beat costs 1."""

    fit: Fit
    values: Floats
    slopes: Floats
    reflections: slice


def linear_model(problem: Problem, setting: Floats, to_beat: float) -> LinearModel:
    requirements, rows = problem.evaluator.requirements, problem.evaluator.rows
    fit, values, slopes = linearise(problem.network_at(setting), rows, problem.logs(setting))
    fit.weight[:] /= max(to_beat, requirements.negligible) * requirements.unit
    return LinearModel(fit, values, slopes, slice(rows.channel.size, rows.weight.size))


def step_to_optimum(
    linear: LinearModel, ceiling: Floats, *, stiffness: float, damping: float
) -> Floats:
    weight, group, _, levels = linear.fit
    step = np.zeros(len(linear.slopes))
    binding = np.full(step.size + levels.size + 2, -1)
    worst_and_excess(linear.values, weight, group, ceiling, levels)
    rows = linear.values, linear.slopes, weight, group, ceiling, levels
    minimax_step(*rows, stiffness, damping, binding, step)
    step = np.nan_to_num(step, posinf=0.0, neginf=0.0)
    return np.asarray(step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP))


def curvature_of(problem: Problem, linear: LinearModel, level: float, match: float) -> Floats:
    """The mean square change of the response, as a quadratic form in the values' logarithms.

    A change of shape by the fit error counts 1. `level` and `match` weigh those of flat loss and of
    the reflection.
    """
    turned = linear.slopes[:, linear.reflections] / DB_PER_NEPER
    count = max(turned.shape[1] / TANGENTS.size, 1)
    curvature = match * turned @ turned.T / (count * np.sum(TANGENTS.real**2))
    start = 0
    for curve in problem.evaluator.subset.curves:
        rows = slice(start, start := start + curve.channel.size)
        values, slopes, weight = (
            linear.values[rows],
            linear.slopes[:, rows],
            linear.fit.weight[rows],
        )
        if weight.any():
            common = slopes @ weight**2 / (weight @ weight)
            # A change of level costs nothing, unless it is held or has a ceiling to meet.
            free = 1 - np.sqrt(level) * np.isfinite(curve.ceiling)
            shares = (slopes - free * (curve.level is None) * common[:, None]) * weight
            curvature += shares @ shares.T / np.count_nonzero(weight)
        else:
            top = slopes[:, values.argmax()] / max(curve.ceiling - values.max(), _LEAST_ROOM_DB)
            curvature += level * np.outer(top, top)
    return np.asarray(curvature)
