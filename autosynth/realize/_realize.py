"""From the exact circuit to the one that will be built."""

from dataclasses import replace

import numpy as np

from autosynth.goal import Goal, Spec
from autosynth.realize._circuit import Circuit
from autosynth.realize._judge import Judge
from autosynth.realize._knobs import COUPLING, Knobs
from autosynth.realize._parts import Parasitics
from autosynth.realize._refit import Problem, refit
from autosynth.realize._rounding import Ladders, search
from autosynth.realize._stock import part_range, stock_values

# A value may move by this factor. Further, and it would be another design.
_REACH = 30.0
_COUPLINGS = np.arange(1, 201) / 200


def realize(circuit: Circuit, goal: Goal, spec: Spec) -> Circuit | None:
    """The circuit with the parasitics, stock values and range of values that `spec` asks for."""
    top_hz = spec.band[-1][1] if spec.band else float(goal.frequency_hz[goal.in_band][-1])
    parasitics = Parasitics.asked(spec, top_hz)
    if parasitics == circuit.parasitics and not (spec.series or spec.stock or spec.part_range):
        return circuit
    judge = Judge(goal, spec.return_loss_db, circuit)
    problem, ladders = _problem(replace(circuit, parasitics=parasitics), judge, spec)
    knobs = problem.knobs
    setting = np.clip(knobs.values, problem.low, problem.high)
    for stiffness in (3.0, 30.0):
        setting = refit(problem, setting, stiffness=stiffness, steps=12)
        judge.exactly(knobs.set_to(setting))
    for found in search(problem, ladders, setting, 40, np.random.default_rng(spec.seed)):
        if judge.exactly(knobs.set_to(found))[1] <= 0:
            return knobs.set_to(found)
    return None


def _problem(circuit: Circuit, judge: Judge, spec: Spec) -> tuple[Problem, Ladders]:
    knobs = Knobs.of(circuit)
    lows, highs, ladders = [], [], []
    for kind, value in zip(knobs.kinds, knobs.values, strict=True):
        least, most = (0.0, 1.0) if kind == COUPLING else part_range(kind, spec)
        nearest = min(max(value, least), most)
        low, high = max(nearest / _REACH, least), min(nearest * _REACH, most)
        lows.append(low)
        highs.append(high)
        if kind == COUPLING:
            ladders.append(_COUPLINGS if "L" in {*spec.series, *spec.stock} else None)
        else:
            ladders.append(stock_values(kind, spec, low, high))
    return Problem(knobs, judge, np.array(lows), np.array(highs)), ladders
