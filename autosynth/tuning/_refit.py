"""A minimax fit of every value of a circuit, with its parasitics in place."""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.minimax import minimax_step, worst_and_excess
from autosynth.base.quantities import DB_PER_NEPER
from autosynth.tuning._evaluator import Linearised
from autosynth.tuning._problem import Problem

# |echo| <= 1 is a circle, and has no slope at an exact match. These tangents, turned so that the
# first faces the present echo, stand in for it.
_TANGENTS = np.exp(1j * np.radians([0, 40, -40, 110, -110, 180]))[:, None]
# A penalty leaves a little excess, so a fit aims this far inside each constraint.
_MARGIN_DB = 2e-3
_LONGEST_STEP = 0.7


def refit(problem: Problem, *, stiffness: float, steps: int) -> Floats:
    """A better setting, where a breach of 1/`stiffness` dB costs as much as the whole misfit."""
    judge, knobs, setting = problem.judge, problem.knobs, problem.start
    misfit, breach_db, _ = (figure[0] for figure in judge.assess(knobs, setting[None]))
    damping, idle = 10 * stiffness, 0
    for _ in range(steps):
        unit = max(misfit, judge.goal.negligible)
        trials = [setting]
        # Good settings lie along curved valleys. A second, shorter step returns to the floor.
        for shy in (damping, 30 * damping):
            local = judge.linearise(knobs, trials[-1])
            trials += [
                stepped(problem, trials[-1], local, unit=unit, stiffness=stiffness, damping=shy)
            ]
        trials[0] = np.sqrt(setting * trials[1])
        verdict = judge.assess(knobs, np.array(trials))
        costs = np.hypot(verdict.misfit / unit, stiffness * verdict.breach_db)
        best = int(costs.argmin())
        gain = np.hypot(misfit / unit, stiffness * breach_db) - costs[best]
        if gain > 0:
            setting, misfit, breach_db = trials[best], verdict.misfit[best], verdict.breach_db[best]
        damping *= 0.3 if gain > 0 and best else 5
        idle = 0 if gain * unit > 0.05 * judge.goal.negligible else idle + 1
        if idle == 4:
            break
    return setting


def stepped(
    problem: Problem,
    setting: Floats,
    local: Linearised,
    *,
    unit: float,
    stiffness: float,
    damping: float,
    margin_db: float = _MARGIN_DB,
    echo: float = 1.0,
) -> Floats:
    """The best setting by the linear model `local`, where a misfit of `unit` costs 1.

    It keeps the loss `margin_db` under its ceiling, and echoes within this share of their limit.
    """
    judge, size = problem.judge, setting.size
    # Echoes vary slowly: one in three will do, but for those near the limit.
    kept = np.abs(local.echoes) > 0.9 * echo
    kept[::3] = True
    facing = DB_PER_NEPER * _TANGENTS * np.exp(-1j * np.angle(local.echoes[kept]))
    outside = np.log(np.concatenate([setting / problem.high, problem.low / setting]))
    axes = DB_PER_NEPER * np.eye(size)
    values = np.concatenate(
        [local.values, (facing * local.echoes[kept]).real.ravel(), DB_PER_NEPER * outside]
    )
    echo_slopes = (facing * local.echo_slopes[:, None, kept]).real.reshape(size, -1)
    slopes = np.ascontiguousarray(np.hstack([local.slopes, echo_slopes, axes, -axes]))
    ceiling = np.zeros(values.size)
    weight, group = np.zeros(values.size), np.full(values.size, -1)
    rows = judge.weight.size
    ceiling[:rows], weight[:rows] = judge.ceiling - margin_db, judge.weight / unit
    ceiling[rows : rows + facing.size], group[:rows] = DB_PER_NEPER * echo - _MARGIN_DB, judge.group

    levels, step = np.zeros(len(judge.curves)), np.zeros(size)
    binding = np.full(size + levels.size + 2, -1)
    worst_and_excess(values, weight, group, ceiling, levels)
    minimax_step(values, slopes, weight, group, ceiling, levels, stiffness, damping, binding, step)
    if not np.isfinite(step).all():
        return setting
    step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
    return np.clip(setting * np.exp(step), problem.low, problem.high)
