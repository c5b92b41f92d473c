"""The floor: a ripple that no passive network of a given order can beat.

A search that misses a limit cannot say whether anything would meet it. The loss of any network of
order n is a ratio of polynomials in f² of degree n, and whether such a ratio fits within given
bounds is a linear program. So the least ripple is bracketed over all of them, whatever the wiring.
Solving again with more order or more extra loss shows which of the two is short.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.evaluate import Curve, Requirements
from autosynth.floor._bounds import Bounds, bounds_for
from autosynth.floor._proof import brackets

# The relative width of a bracket: for a floor that is quoted, and for advice.
_GAP, _ROUGH_GAP = 0.005, 0.1
_AMPLE_EXTRA_LOSS_DB = 40.0
# Advice looks this far: to the usual order or a few beyond that asked, but never past the highest.
_USUAL_ORDER, _FURTHER_ORDERS, _HIGHEST_ORDER = 12, 4, 24
# A smooth curve's floor falls much faster than this when the order is doubled.
_STALLED = 0.3


@dataclass(frozen=True, eq=False)
class Floor:
    """Proven lower bounds for any passive network of one degree that obeys the ceilings."""

    share: float
    """On the worst share of `allowed` over the loss curves."""
    ripple_db: float
    """On the ripple over the measured rows, which no mask alters."""


def floors(requirements: Requirements, max_order: int) -> dict[int, Floor]:
    """The floor at each order from 1 to `max_order`; none if loss is not flattened."""
    curves = _losses(requirements)
    if not curves:
        return {}
    measured = [curve.rows(np.flatnonzero(curve.measured)) for curve in curves]
    plain = [replace(curve, allowed=np.ones(curve.allowed.size)) for curve in measured]
    ripple_db = _prove(plain, requirements, max_order)
    allowed = np.concatenate([curve.allowed for curve in measured])
    share = ripple_db / allowed.max()
    if allowed.min() < allowed.max() or not all(curve.measured.all() for curve in curves):
        share = np.maximum(share, _prove(curves, requirements, max_order))
    return {k + 1: Floor(float(share[k]), float(ripple_db[k])) for k in range(share.size)}


def why_unmet(requirements: Requirements, max_order: int, floors: dict[int, Floor]) -> str:
    """What the floor has to say about a loss limit that no candidate met."""
    if max_order not in floors or floors[max_order].share <= 1:
        return (
            f"The floor does not rule out the ripple limit at order {max_order}, though sections "
            "in tandem cannot always reach the floor. Try --effort thorough or a higher "
            "--max-order."
        )
    said = [
        f"No passive network of order {max_order} or less can meet the ripple limit within "
        f"{requirements.extra_loss_db:.3g} dB of extra loss: it would be at least "
        f"{_round_down(floors[max_order].share, 3):g} times the limit."
    ]
    top = min(max(_USUAL_ORDER, max_order + _FURTHER_ORDERS), _HIGHEST_ORDER)
    if (order := _first_allowed(_shares_reached(requirements, top, 0.0), max_order)) is not None:
        said.append(f"The order is too low: the floor first allows it at --max-order {order}.")
    ample = _shares_reached(requirements, top, _AMPLE_EXTRA_LOSS_DB)
    if ample[max_order - 1] <= 1:
        said.append(
            f"The extra loss is too little: at order {max_order} the floor first allows it at "
            f"about --extra-loss {_least_extra_loss_db(requirements, max_order):.2g}dB."
        )
    elif order is None:
        said.append(_when_neither_will_do(requirements, ample, max_order))
    return " ".join(said)


def _when_neither_will_do(requirements: Requirements, ample: Floats, max_order: int) -> str:
    """`ample` holds the shares reached, by order, with extra loss to spare."""
    if (order := _first_allowed(ample, max_order)) is not None:
        return (
            "Both the order and the extra loss are too low: with much more --extra-loss, the "
            f"floor first allows it at --max-order {order}."
        )
    beyond = f"even order {ample.size} with {_AMPLE_EXTRA_LOSS_DB:g} dB more loss fell short"
    if ample[-1] < _STALLED * ample[ample.size // 2 - 1]:
        return f"The order is far too low: {beyond}. Widen the limit or narrow --band."
    cause = "ripple in the data, such as noise or reflections"
    if len(_losses(requirements)) > 1:
        cause += ", or the spread between the measurements"
    return f"The likely cause is {cause}: {beyond}. Widen the limit or narrow --band."


def _losses(requirements: Requirements) -> list[Curve]:
    return [c.when_matched() for c in requirements.curves if c.quantity == "loss" and c.fitted]


def _each_bounds(curves: Sequence[Curve], requirements: Requirements) -> list[Bounds]:
    """Only one measurement's level can be held exactly, so take the two extremes in turn."""
    shortfalls = [curve for curve in requirements.curves if curve.quantity == "shortfall"]
    ranked = sorted(curves, key=lambda curve: float(np.ptp(curve.channel)))
    return [
        bounds_for(held, [curve for curve in curves if curve is not held], shortfalls)
        for held in dict.fromkeys([ranked[-1], ranked[0]])
    ]


def _prove(curves: Sequence[Curve], requirements: Requirements, max_order: int) -> Floats:
    """The proven shares, by order."""
    proved = [
        [bracket.proved for bracket in brackets(bounds, max_order, gap=_GAP)]
        for bounds in _each_bounds(curves, requirements)
    ]
    # What no network of one order can do, none of a lower order can.
    return np.asarray(np.maximum.accumulate(np.max(proved, axis=0)[::-1])[::-1])


def _shares_reached(requirements: Requirements, max_order: int, more_loss_db: float) -> Floats:
    """By order, roughly what a rational loss reaches under a raised ceiling, down to the limit."""
    curves = [
        replace(curve, ceiling=curve.ceiling + more_loss_db) for curve in _losses(requirements)
    ]
    reached = [
        [bracket.reached for bracket in brackets(bounds, max_order, gap=_ROUGH_GAP, least=1.0)]
        for bounds in _each_bounds(curves, requirements)
    ]
    return np.asarray(np.max(reached, axis=0))


def _first_allowed(shares: Floats, above: int) -> int | None:
    return next((n for n in range(above + 1, shares.size + 1) if shares[n - 1] <= 1), None)


def _least_extra_loss_db(requirements: Requirements, order: int) -> float:
    too_little_db, enough_db = 0.05, _AMPLE_EXTRA_LOSS_DB
    for _ in range(6):  # Bisection on a logarithmic scale, to about a tenth.
        more_db = float(np.sqrt(too_little_db * enough_db))
        if _shares_reached(requirements, order, more_db)[-1] > 1:
            too_little_db = more_db
        else:
            enough_db = more_db
    return requirements.extra_loss_db + enough_db


def _round_down(value: float, digits: int) -> float:
    step = 10.0 ** (np.floor(np.log10(value)) + 1 - digits)
    return float(np.floor(value / step) * step)
