"""A fit to many rows, by way of a few: the exchange method.

Only a few rows bind at a minimax optimum. So fit on a subset, check on all the rows, add those that
turned out worst, and repeat. Ceilings are penalties, which always give way a little; each round
lowers them by as much as they gave, until the check finds them all held.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from autosynth.base.fitting.descent import Effort

State = TypeVar("State")

_ROUNDS = 8
# The subset is complete once the cost on all the rows is within this factor of that on it.
_AGREEMENT = 1.001
# The fit aims this far inside each ceiling, so that what it misses by still lands within.
_MARGIN_DB = 2e-4
# Ceilings that give way by more than this are made this many times stiffer.
_YIELDING_DB, _STIFFER = 0.01, 4


class Check(NamedTuple):
    cost: float
    """On all the rows; inf if any is over its ceiling."""
    excess_db: float
    """The most that a row of the subset is over its ceiling; negative if all are under."""


def fit_on_growing_subset(
    start: State,
    effort: Effort,
    fit: Callable[[State, float, Effort], tuple[State, float]],
    check: Callable[[State], Check],
) -> tuple[State, float]:
    """The best state and its cost on all the rows; the last, at inf, if none held the ceilings.

    `fit(state, margin_db, effort)` gives a better state and its cost on the subset, with every
    ceiling that much lower. `check(state)` judges it on all the rows, and grows the subset.
    """
    state, margin_db = start, _MARGIN_DB
    best, least = start, check(start).cost
    for _ in range(_ROUNDS):
        state, hoped = fit(state, margin_db, effort)
        cost, excess_db = check(state)
        if cost < least or least == math.inf:
            best, least = state, cost
        if not math.isfinite(hoped) or cost <= hoped * _AGREEMENT:
            break
        given_db = excess_db + _MARGIN_DB
        margin_db = max(margin_db + given_db, _MARGIN_DB)
        # Where a little more loss buys much flatness, that alone would take many rounds.
        if given_db > _YIELDING_DB and effort.minimax_steps:
            effort = effort._replace(stiffness=_STIFFER * effort.stiffness)
            margin_db = _MARGIN_DB + (margin_db - _MARGIN_DB) / _STIFFER**2
    return best, least
