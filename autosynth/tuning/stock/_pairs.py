"""Two stock parts for one value, where that is worth the second part."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from autosynth.circuit import COUPLING, Circuit, substitute
from autosynth.parts import Stock
from autosynth.tuning.fitting._problem import Problem, Trial
from autosynth.tuning.stock._rounding import choose_stock, hardest_first

# A second part for one value must take this share off the fit error.
_WORTH_A_PART = 0.03
# How many of the hardest values are doubled. Each count costs a search, so not all are tried.
_COUNTS_TRIED = (1, 2, 3, 5, 8, 13, 21)
# Most values are already settled, so the search can be this much shorter than the first.
_EFFORT = 0.4


def add_pairs(
    problem: Problem,
    best: Trial | None,
    stock: Stock,
    problem_of: Callable[[Circuit], Problem],
    rng: np.random.Generator,
) -> Trial | None:
    """`best`, or a circuit with two parts for each of the values that are hardest to round."""
    requirements, variables = problem.evaluator.requirements, problem.variables
    wound = {name for c in variables.circuit.couplings for name in (c.first, COUPLING + c.first)}
    hardest = [k for k in hardest_first(problem) if wound.isdisjoint(variables.names[k])]

    def pair(doubled: list[int]) -> Trial | None:
        """Set the values freely, make each of its nearest pair, and search again."""
        choices = tuple(None if k in doubled else x for k, x in enumerate(problem.choices))
        setting = choose_stock(replace(problem, choices=choices), effort=_EFFORT, rng=rng)
        if setting is None:
            return None
        circuit = variables.set_to(setting)
        names = {name for k in doubled for name in variables.names[k]}
        pairs = {e.name: stock.pair_for(e) for e in circuit.elements if e.name in names}
        split = problem_of(substitute(circuit, pairs))
        setting = choose_stock(split, effort=_EFFORT / 2, rng=rng)
        return None if setting is None else split.trial(setting)

    for count in sorted({min(count, len(hardest)) for count in _COUNTS_TRIED} - {0}):
        fit_error = math.inf if best is None else float(best.verdict.fit_error)
        if fit_error <= (1 if requirements.limits_fit else requirements.negligible):
            break
        if (paired := pair(hardest[:count])) is None:
            continue
        flatter = float(paired.verdict.fit_error)
        added = paired.circuit.part_count - best.circuit.part_count if best else 0
        price = added * max(requirements.negligible, _WORTH_A_PART * flatter)
        if flatter + price < fit_error or (requirements.limits_fit and flatter <= 1):
            best = paired
    return best
