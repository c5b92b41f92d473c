"""From the impedance coefficients of an arm to its elements.

Appendix IV prints these formulas network by network. They all come from one process, which
takes off one element at a time at 0 Hz or at infinity, so here they follow from the arm.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np

from .oneport import Element, Group, OnePort, Parallel, Series
from .polynomials import Polynomial, add, multiply

# A coefficient is realized if it is met to this share of its size.
_AGREEMENT = 1e-6


@cache
def shape(arm: OnePort) -> tuple[list[float], list[float]]:
    """The arm's polynomials for unit elements: what is zero here is zero for any values."""
    return arm.polynomials({element.name: 1.0 for element in arm.elements})


@cache
def is_ladder(arm: OnePort) -> bool:
    """Whether `element_values` can take the arm apart."""
    if not isinstance(arm, Group):
        return True
    kinds = [part.kind for part in arm.parts if isinstance(part, Element)]
    nested = [part for part in arm.parts if isinstance(part, Group)]
    if len(set(kinds)) < len(kinds) or len(nested) > 1:
        return False
    if not nested:
        return True
    series = isinstance(arm, Series)
    top, bottom = shape(nested[0])[:: 1 if series else -1]
    rising, falling = ("L", "C") if series else ("C", "L")
    hidden = {rising: not bottom[-1], falling: not bottom[0], "R": top[0] and top[-1]}
    return is_ladder(nested[0]) and not any(hidden[kind] for kind in kinds)


def element_values(arm: OnePort, top: Polynomial, bottom: Polynomial) -> dict[str, Any]:
    """The values, of either sign, that give the arm the impedance top/bottom in s."""
    series = not isinstance(arm, Parallel)
    parts = (Series if series else Parallel).split(arm)
    if not series:
        top, bottom = bottom, top
    elements = {part.kind: part.name for part in parts if isinstance(part, Element)}
    nested = next((part for part in parts if isinstance(part, Group)), None)
    rising, falling = ("L", "C") if series else ("C", "L")

    values = {}
    if rising in elements:
        values[elements[rising]] = slope = top[-1] / bottom[-2]
        top = [top[0], *(x - slope * y for x, y in zip(top[1:-1], bottom, strict=False))]
        bottom = bottom[:-1]
    if falling in elements:
        values[elements[falling]] = value = bottom[1] / top[0]
        top = [*(x - y / value for x, y in zip(top[1:], bottom[2:], strict=False)), top[-1]]
        bottom = bottom[1:]
    if "R" in elements:
        # The resistor stands alone at whichever end of the spectrum the rest vanishes.
        end = -1 if nested and shape(nested)[0 if series else 1][0] else 0
        level = top[end] / bottom[end]
        values[elements["R"]] = level if series else 1 / level
        top = [x - level * y for x, y in zip(top, bottom, strict=True)]
    if nested:
        values |= element_values(nested, *((top, bottom) if series else (bottom, top)))
    return values


def lattice_values(arm: OnePort, g: Polynomial, h: Polynomial) -> dict[str, Any]:
    """The values for which a lattice of 1 Ω has e^Γ = g/h: z11 = 2(g − h)/(g + h), by (25)."""
    return element_values(arm, [2 * (x - y) for x, y in zip(g, h, strict=True)], add(g, h))


def lattice_polynomials(
    top: Polynomial, bottom: Polynomial, z0: float
) -> tuple[list[Any], list[Any]]:
    """g and h of e^Γ = g/h, for a lattice whose z11 is top/bottom: (13) and (20)."""
    return add(bottom, top, 0.5 / z0), add(bottom, top, -0.5 / z0)


def tandem_polynomials(
    arms: Sequence[OnePort], values: Mapping[str, Any] | None, z0: float
) -> tuple[list[Any], list[Any]]:
    """g and h of e^Γ = g/h for lattices in tandem, with `values` or the arms' own."""
    g, h = zip(*(lattice_polynomials(*arm.polynomials(values), z0) for arm in arms), strict=True)
    return list(reduce(multiply, g)), list(reduce(multiply, h))


def realize(arm: OnePort, g: Polynomial, h: Polynomial, z0: float) -> dict[str, float] | None:
    """Positive values for which the arm's lattice has e^Γ = g/h; None if none are found.

    g and h are as in `Solution.polynomials`. The arm must come apart one element at a time, as
    those of Appendix IV do.
    """
    if not (is_ladder(arm) and len(g) == len(h) == len(shape(arm)[0])):
        return None
    for x, y, top, bottom in zip(g, h, *shape(arm), strict=True):
        if (not top and abs(x - y) > _AGREEMENT * x) or (
            not bottom and abs(x + y) > _AGREEMENT * x
        ):
            return None
    with np.errstate(all="ignore"):
        values = lattice_values(arm, list(np.array(g)), list(np.array(h)))
    if not all(0 < value < math.inf for value in values.values()):
        return None
    # Taking an arm apart reads only as many coefficients as it has elements; check the others.
    new_g, new_h = lattice_polynomials(*arm.polynomials(values), 1.0)
    k = g[0] / new_g[0]
    for x, y, new_x, new_y in zip(g, h, new_g, new_h, strict=True):
        if not abs(k * new_x - x) + abs(k * new_y - y) <= _AGREEMENT * x:
            return None
    return {e.name: e.value for e in arm.with_values(values).scaled(z0).elements}
