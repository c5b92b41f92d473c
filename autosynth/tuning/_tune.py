"""From the exact circuit to the one that will be built."""

import math
from dataclasses import replace

import numpy as np

from autosynth.circuit import COUPLING, Circuit, substitute
from autosynth.evaluate import Goal
from autosynth.spec.specification import Spec
from autosynth.tuning._evaluator import Judge
from autosynth.tuning._problem import Problem
from autosynth.tuning._prune import pruned
from autosynth.tuning._refit import refit
from autosynth.tuning._rounding import hardest_first, stocked
from autosynth.tuning._supply import parasitics_of, stock_of

# A second part for one value must take this share off the misfit.
_WORTH_A_PART = 0.03


def realize(circuit: Circuit, goal: Goal, spec: Spec) -> Circuit | None:
    """The circuit with the parasitics, stock values and range of values that `spec` asks for.

    Every value is fitted afresh, for the least misfit within the goal's constraints and the return
    loss of `spec`; None if no such values were found. Where nothing real is asked for, the result
    is `circuit` itself.
    """
    band_hz = goal.frequency_hz[goal.in_band]
    parasitics = parasitics_of(spec)
    from_stock = spec.stocked
    if parasitics == circuit.parasitics and not from_stock and _in_range(circuit, spec):
        return circuit

    judge = Judge(goal, spec.return_loss_db, circuit)
    rng = np.random.default_rng(spec.seed)
    fitted = replace(pruned(circuit, judge), parasitics=parasitics)
    # Soft constraints first: stiff ones stall the fit against the first that it meets.
    for stiffness in (1.0, 10.0) if from_stock else (1.0, 5.0, 20.0, 100.0):
        problem = Problem.of(fitted, judge, spec)
        fitted = problem.knobs.set_to(
            refit(problem, stiffness=stiffness, steps=8 if from_stock else 12)
        )
        judge.exactly(fitted)
    fitted = pruned(fitted, judge, slack_db=0.05)

    problem = Problem.of(fitted, judge, spec)
    effort = 5 if spec.effort == "thorough" else 1
    rounds = effort * (8 + min(problem.start.size, 36) * 2 // 3) if from_stock else 4
    built = _searched(problem, rounds, rng)
    if from_stock and spec.two_parts:
        built = _with_pairs(problem, built, spec, rng)
    if built is None or not goal.figures(built.transfer(goal.frequency_hz)).obeys_constraints:
        return None
    return built if built.return_loss_db(band_hz) >= spec.return_loss_db else None


def _in_range(circuit: Circuit, spec: Spec) -> bool:
    ranges = ((element.value, *stock_of(spec).span(element.kind)) for element in circuit.elements)
    return all(low <= value <= high for value, low, high in ranges)


def _searched(problem: Problem, rounds: int, rng: np.random.Generator) -> Circuit | None:
    setting = stocked(problem, rounds=rounds, rng=rng)
    return None if setting is None else pruned(problem.knobs.set_to(setting), problem.judge)


def _with_pairs(
    problem: Problem, best: Circuit | None, spec: Spec, rng: np.random.Generator
) -> Circuit | None:
    """`best`, or a circuit with two parts for its hardest values where that is worth the parts."""
    judge, goal = problem.judge, problem.judge.goal
    misfit = math.inf if best is None else float(judge.exactly(best).misfit)
    wound = {
        name for c in problem.knobs.circuit.couplings for name in (c.first, COUPLING + c.first)
    }
    hardest = [
        knob for knob in hardest_first(problem) if wound.isdisjoint(problem.knobs.names[knob])
    ]
    for count in sorted({min(count, len(hardest)) for count in (1, 2, 3, 5, 8, 13, 21)} - {0}):
        if misfit <= (1 if goal.has_limits else goal.negligible):
            break
        if (paired := _paired(problem, hardest[:count], spec, rng)) is None:
            continue
        flatter = float(judge.exactly(paired).misfit)
        added = paired.part_count - best.part_count if best else 0
        price = added * max(goal.negligible, _WORTH_A_PART * flatter)
        if flatter + price < misfit or (goal.has_limits and flatter <= 1):
            best, misfit = paired, flatter
    return best


def _paired(
    problem: Problem, doubled: list[int], spec: Spec, rng: np.random.Generator
) -> Circuit | None:
    """The knobs are set freely, each is made of its nearest pair, and all is searched once more."""
    ladders = tuple(None if knob in doubled else x for knob, x in enumerate(problem.ladders))
    setting = stocked(replace(problem, ladders=ladders), rounds=8, rng=rng)
    if setting is None:
        return None
    circuit = problem.knobs.set_to(setting)
    names = {name for knob in doubled for name in problem.knobs.names[knob]}
    split = substitute(
        circuit, {e.name: stock_of(spec).pair_for(e) for e in circuit.elements if e.name in names}
    )
    return _searched(Problem.of(split, problem.judge, spec), 4, rng)
