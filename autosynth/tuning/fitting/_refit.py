"""A minimax fit of every value of a circuit, in place and with its parasitics.

The exact design is a good start, so least squares is skipped. The constraints are penalties that
are stiffened by stages, and the last stage is the exchange method of `base.fitting.subset`, which
ends with all of them held on every row.
"""

import math

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.fitting.descent import Effort
from autosynth.base.fitting.subset import Check, fit_on_growing_subset
from autosynth.tuning.fitting._kernel import fit_network
from autosynth.tuning.fitting._problem import Problem

# Of each fit: the most minimax steps, and the share of gain under which it stops.
_STEPS, _TOLERANCE = 40, 0.002
# Breaking a constraint by 1 dB costs this many times the fit error. It is soft at first, since a
# stiff one stalls the fit against the first that it meets.
_STIFFNESS = (1.0, 5.0, 30.0)


def refit(problem: Problem, *, nearby: bool = False) -> Floats:
    """The flattest setting found that obeys the constraints or, failing that, the nearest.

    If the start is known to be `nearby` such a setting, the constraints are stiff from the outset.
    """
    evaluator, network = problem.evaluator, problem.network
    unit, negligible = evaluator.requirements.unit, evaluator.requirements.negligible

    def fit(setting: Floats, margin_db: float, effort: Effort) -> tuple[Floats, float]:
        logs = problem.logs(setting)
        cost = fit_network(network, evaluator.rows, effort, margin_db, logs)
        return problem.setting(logs) if np.isfinite(cost) else setting, cost

    def check(setting: Floats) -> Check:
        excess_db = float(problem.estimate(setting[None]).excess_db[0])
        verdict = problem.verify(setting)
        return Check(
            float(verdict.fit_error) * unit if verdict.obeys_constraints else math.inf, excess_db
        )

    def effort_at(setting: Floats, stiffness: float) -> Effort:
        fit_error = max(float(problem.estimate(setting[None]).fit_error[0]), 10 * negligible)
        return Effort(0, _STEPS, _TOLERANCE, stiffness * fit_error * unit)

    setting = problem.start
    for stiffness in () if nearby else _STIFFNESS[:-1]:
        setting, _ = fit(setting, 0.0, effort_at(setting, stiffness))
        problem.verify(setting)
    setting, cost = fit_on_growing_subset(setting, effort_at(setting, _STIFFNESS[-1]), fit, check)
    return problem.start if not nearby and check(problem.start).cost < cost else setting
