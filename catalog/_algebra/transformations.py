"""New arms from old: equivalence (2.5), flat loss (2.82) and complements (2.85).

Each of the paper's transformations scales or inverts an arm, and joins a resistor to it that may
be negative. That resistor is merged with the arm's own, so the result is physical just when no
negative value is left. Working on the arm, not on its coefficients, keeps the elements' names and
serves a user's own networks too.
"""

import math
from itertools import combinations

import numpy as np

from .._errors import CatalogError
from .oneport import Element, Group, OnePort, Parallel, R, Series, number_elements
from .polynomials import multiply
from .resistors import TOLERANCE, merge_alike, take_resistor, with_resistor


def largest_c(z11: OnePort, z0: float) -> float:
    """2R over the resistor that shunts a lattice's z11. A ladder or bridged-T(I) needs 1."""
    resistor, _ = take_resistor(z11, Parallel)
    return snap_to_one(2 * z0 / resistor.value) if resistor else 0.0


def snap_to_one(c: float) -> float:
    """c, or exactly 1 where the difference would make a part of no effect."""
    return 1.0 if abs(c - 1) <= TOLERANCE else c


def remove_shunt(z11: OnePort, z0: float, c: float) -> OnePort:
    """A lattice's z11 in parallel with −2R/c: that of a bridged-T(I), or at c = 1 a ladder."""
    resistor, _ = take_resistor(z11, Parallel)
    if largest_c(z11, z0) < c * (1 - TOLERANCE):
        found = f"{resistor} is {resistor.value:.5g} Ω" if resistor else "there is none"
        raise CatalogError(
            f"that needs a resistor of at most {2 * z0 / c:.5g} Ω across all of the lattice's "
            f"z11, and {found}. Use a lattice, or the minimum-phase branch with more flat loss"
        )
    arm = with_resistor(z11, Parallel, -2 * z0 / c, "R1")
    if arm is None:
        raise CatalogError("nothing is left of z11 once its resistor is taken out")
    return arm


def bridged_t_2_arm(z11: OnePort, z0: float) -> tuple[OnePort, float]:
    """The z11 and c of the bridged-T(II) that equals a lattice: equation (18).

    Its radical is a perfect square when the lattice's z11 is some z in parallel with 4R²/cz.
    """
    if isinstance(z11, Element) and z11.kind == "L":
        return z11, 0.0
    parts = Parallel.split(z11)
    splits = (s for size in range(1, len(parts)) for s in combinations(range(len(parts)), size))
    found = []
    for taken in splits:
        z, other = (
            Parallel.of(part for k, part in enumerate(parts) if (k in taken) == side)
            for side in (True, False)
        )
        top, bottom = map(np.array, map(multiply, z.polynomials(), other.polynomials()))
        product = top.sum() / bottom.sum()
        if np.allclose(top, product * bottom, rtol=1e-7, atol=0):
            found.append((z, snap_to_one(4 * z0**2 / float(product))))
    if not found:
        raise CatalogError(
            "the radical of (18) is no perfect square, as z11 is not a network in parallel with a "
            "multiple of its inverse. Use a lattice, or split an all-pass into Networks 13 and 14"
        )
    return min(found, key=lambda pair: [e.kind for e in pair[0].elements] != ["L"])


def join_resistor(arm: OnePort, group: type[Group], ohms: float, name: str) -> OnePort:
    """The arm with a resistor in series or in parallel, which it must absorb if negative."""
    new = with_resistor(arm, group, ohms, name) if ohms else arm
    if new is None or any(element.value < 0 for element in new.elements):
        raise CatalogError(
            f"The loss cannot be lowered that far: {arm} cannot absorb {ohms:.5g} Ω in "
            f"{group.__name__.lower()}. Lower it by no more than its least loss."
        )
    return new


def lattice_with_loss(z11: OnePort, z0: float, loss_np: float, *, redrawn: bool) -> OnePort:
    """Equation (27), or (28) if `redrawn`."""
    cosh, sinh, tanh = math.cosh(loss_np / 2), math.sinh(loss_np), math.tanh(loss_np / 2)
    if redrawn:
        inner = join_resistor(z11.scaled(cosh**-2), Parallel, 4 * z0 / sinh, "Rp")
        return number_elements(join_resistor(inner, Series, 2 * z0 * tanh, "Rs"), 1)
    inner = join_resistor(z11.scaled(cosh**2), Series, z0 * sinh, "Rs")
    return number_elements(join_resistor(inner, Parallel, 2 * z0 / tanh, "Rp"), 1)


def bridged_t_with_loss(z11: OnePort, z0: float, c: float, loss_np: float) -> tuple[OnePort, float]:
    """z11′ and c′ of equation (30). At c = 1 it is (29), for the ladder."""
    sinh, cosh, tanh = (f(loss_np / 2) for f in (math.sinh, math.cosh, math.tanh))
    k = c * sinh + cosh
    if k <= TOLERANCE:
        raise CatalogError(
            "The loss cannot be lowered that far. Lower it by its least at the most."
        )
    arm = join_resistor(z11.scaled(k**2), Series, 2 * sinh * k * z0, "Rs")
    return number_elements(arm, 1), (c + tanh) / (c * tanh + 1)


def complement(z11: OnePort, z0: float, total_np: float | None, *, redrawn: bool) -> OnePort:
    """The lattice that brings a lattice's loss to `total_np` and its phase to 0: (38) to (46)."""
    # The series case, (40) and (41), is the inverse of the parallel one, with product 4R².
    inverted = largest_c(z11, z0) <= 1
    shunt, zp = take_resistor(z11.inverse(2 * z0) if inverted else z11, Parallel)
    if not shunt or not zp or shunt.value >= 2 * z0 * (1 - TOLERANCE):
        raise CatalogError(
            f"{z11} has no complement: that needs other elements with a resistor of under "
            f"{2 * z0:g} Ω across them, or of more in series. Use the minimum-phase branch."
        )
    least = 2 * math.atanh(shunt.value / (2 * z0))
    total = least if total_np is None else total_np
    if not least * (1 - TOLERANCE) <= total < math.inf:
        raise CatalogError(
            f"The total loss must be finite and at least {least:.6g} Np, the greatest loss of the "
            f"first network, not {total:g} Np: conditions (42) and (46)."
        )
    sinh, tanh = math.sinh(total / 2), math.tanh(total / 2)
    inner = zp.inverse(2 * sinh * z0)
    if total > least * (1 + TOLERANCE):
        inner += R("R3", 2 * sinh**2 * z0 * (2 * z0 - shunt.value / tanh) / shunt.value)
    arm = merge_alike(R("R1", 2 * tanh * z0) | inner)
    if redrawn:
        series, rest = take_resistor(arm, Series)
        arm = rest + series if series and rest else arm
    return number_elements(arm.inverse(2 * z0) if inverted else arm, 1)
