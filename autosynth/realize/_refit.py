"""A minimax fit of every value of a circuit, with its parasitics in place."""

from dataclasses import dataclass

import numpy as np

from autosynth._arrays import Floats
from autosynth._quantities import DB_PER_NEPER
from autosynth.goal import minimax_step, worst_and_excess
from autosynth.realize._judge import Judge, Linearised
from autosynth.realize._knobs import Knobs

# |echo| <= 1 is a circle, and has no slope at an exact match. These tangents, turned so that the
# first faces the present echo, stand in for it.
_TANGENTS = np.exp(1j * np.radians([0, 40, -40, 110, -110, 180]))[:, None]
# A penalty leaves a little excess, so the fit aims this far inside each constraint.
_MARGIN_DB = 2e-3
_LONGEST_STEP = 0.7


@dataclass(frozen=True, eq=False)
class Problem:
    """Knobs to be set between `low` and `high`, and the judge of each setting."""

    knobs: Knobs
    judge: Judge
    low: Floats
    high: Floats

    def stepped(
        self,
        setting: Floats,
        local: Linearised,
        *,
        unit: float,
        stiffness: float,
        damping: float,
        margin_db: float = _MARGIN_DB,
        echo: float = 1.0,
    ) -> Floats:
        """The best setting by the linear model, where a misfit of `unit` costs 1.

        It keeps `margin_db` inside every constraint, and echoes within this share of the limit.
        """
        judge, size = self.judge, setting.size
        # Echoes vary slowly: every other one will do, but for those near the limit.
        kept = np.abs(local.echoes) > 0.9 * echo
        kept[::3] = True
        facing = DB_PER_NEPER * _TANGENTS * np.exp(-1j * np.angle(local.echoes[kept]))
        bounds = DB_PER_NEPER * np.log(np.concatenate([setting / self.high, self.low / setting]))
        values = np.concatenate([local.values, (facing * local.echoes[kept]).real.ravel(), bounds])
        slopes = np.hstack(
            [
                local.slopes,
                (facing * local.echo_slopes[:, None, kept]).real.reshape(size, -1),
                DB_PER_NEPER * np.eye(size),
                -DB_PER_NEPER * np.eye(size),
            ]
        )
        ceiling = np.concatenate(
            [
                judge.ceiling - margin_db,
                np.full(facing.size, DB_PER_NEPER * echo - _MARGIN_DB),
                np.zeros(2 * size),
            ]
        )
        weight, group = np.zeros(values.size), np.full(values.size, -1)
        weight[: judge.weight.size], group[: judge.group.size] = judge.weight / unit, judge.group
        levels, step = np.zeros(len(judge.curves)), np.zeros(size)
        binding = np.full(size + levels.size + 2, -1)
        worst_and_excess(values, weight, group, ceiling, levels)
        minimax_step(
            values, slopes, weight, group, ceiling, levels, stiffness, damping, binding, step
        )
        step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        return np.clip(setting * np.exp(np.nan_to_num(step)), self.low, self.high)


def refit(problem: Problem, setting: Floats, *, stiffness: float, steps: int) -> Floats:
    """A better setting, where a breach of 1/`stiffness` dB costs as much as the whole misfit."""
    judge, knobs = problem.judge, problem.knobs
    misfit, breach, _ = (x[0] for x in judge.assess(knobs, setting[None]))
    damping, idle = 10.0, 0
    for _ in range(steps):
        unit = max(misfit, judge.goal.negligible)
        cost = np.hypot(misfit / unit, stiffness * breach)
        options = {"unit": unit, "stiffness": stiffness}
        trial = problem.stepped(
            setting, judge.linearise(knobs, setting), damping=damping, **options
        )
        # Good settings lie along curved valleys. A second, shorter step returns to the floor.
        again = problem.stepped(
            trial, judge.linearise(knobs, trial), damping=30 * damping, **options
        )
        trials = np.array([trial, again, np.sqrt(setting * trial)])
        misfits, breaches, _ = judge.assess(knobs, trials)
        costs = np.hypot(misfits / unit, stiffness * breaches)
        best = int(np.argmin(np.nan_to_num(costs, nan=np.inf)))
        if costs[best] < cost:
            setting, misfit, breach = trials[best], misfits[best], breaches[best]
        damping *= 0.3 if best < 2 and costs[best] < cost else 5
        idle = 0 if costs[best] < cost - 0.05 * judge.goal.negligible / unit else idle + 1
        if idle == 4:
            break
    return setting
