"""Inverse networks beyond the series/parallel rule: bridges (2.3), and a product K² (Part 3).

A series/parallel arm is inverted part by part. A bridge has no such parts, so it takes its planar
dual. Where the product is no constant, K²/z11 is a new rational function, which is expanded in
partial fractions (Foster's form): each real pole is then one parallel RL or RC pair.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._errors import CatalogError, require_positive
from .oneport import C, L, OnePort, R, Series, number_elements
from .polynomials import roots
from .resistors import TOLERANCE

# Roots that agree this closely are one root.
_SAME_ROOT = 1e-7


def inverse_bridge(arms: Sequence[OnePort], z0: float) -> tuple[OnePort, ...]:
    """The bridge whose impedance between a and b is z0² over that of the given bridge (2.3).

    Args:
        arms: The five arms a–c, a–d, c–b, d–b and c–d, in that order.
        z0: The square root of the product, in ohms.

    Returns:
        The five arms of the inverse, in the same order.

    Example:
        >>> from autosynth.catalog import R, inverse_bridge
        >>> bridge = [R(f"R{ohms}", ohms) for ohms in (1, 2, 4, 5, 10)]
        >>> [arm.value for arm in inverse_bridge(bridge, 10)]
        [20.0, 50.0, 25.0, 100.0, 10.0]
    """
    require_positive("z0", z0)
    if len(arms) != 5:
        raise CatalogError(f"A bridge has five arms, not {len(arms)}: a-c, a-d, c-b, d-b and c-d.")
    # Inverting each arm is not enough: one opposite pair must change places.
    return tuple(arms[k].inverse(z0) for k in (3, 1, 2, 0, 4))


def general_inverse(z11: OnePort, za: OnePort, zb: OnePort) -> OnePort:
    """z21 = K²/z11 with K² = za·zb, as a series chain of partial fractions: (48) to (52)."""
    fractions = za.polynomials(), zb.polynomials(), z11.polynomials()[::-1]
    gain = math.prod(_leading(top) / _leading(bottom) for top, bottom in fractions)
    zeros = [zero for top, _ in fractions for zero in roots(top)]
    poles = []
    for pole in (pole for _, bottom in fractions for pole in roots(bottom)):
        same = [zero for zero in zeros if abs(zero - pole) <= _SAME_ROOT * abs(pole)]
        if same:
            zeros.remove(same[0])
        else:
            poles.append(pole)

    excess = len(zeros) - len(poles)
    crowded = any(abs(p - q) <= _SAME_ROOT * abs(p) for k, p in enumerate(poles) for q in poles[:k])
    if abs(excess) > 1 or crowded or np.iscomplex(poles).any():
        raise CatalogError(
            f"K²/z11 for z11 = {z11} is no chain of R, L, C and parallel RL or RC pairs. Choose a "
            "z11 more like K, as in equations (48) to (52)."
        )
    chain: list[OnePort] = []
    # At infinity z21 is gain·s + constant, or the constant alone, or zero.
    constants = [{1: gain * (sum(poles) - sum(zeros)).real, 0: gain, -1: 0.0}[excess]]
    for pole in sorted(poles, key=abs, reverse=True):
        others = math.prod(pole - other for other in poles if other != pole)
        residue = float((gain * math.prod(pole - zero for zero in zeros) / others).real)
        corner = -float(pole.real)
        if not corner:
            chain.append(C("C", 1 / residue))
        elif residue > 0:
            chain.append(R("R", residue / corner) | C("C", 1 / residue))
        else:
            chain.append(R("R", -residue / corner) | L("L", -residue / corner**2))
            constants.append(residue / corner)
    pairs = sum(bool(pole) for pole in poles)
    if excess == 1:
        chain.insert(pairs, L("L", gain))
    if abs(ohms := float(sum(constants))) > TOLERANCE * max(map(abs, constants)):
        chain.insert(pairs, R("R", ohms))
    z21 = number_elements(Series.of(chain), 2)
    if negative := [element.name for element in z21.elements if element.value < 0]:
        raise CatalogError(
            f"K²/z11 = {z21} needs a negative {negative[0]}. Change the proportions of z11."
        )
    return z21


def _leading(polynomial: Sequence[float]) -> float:
    return next(x for x in reversed(polynomial) if x)
