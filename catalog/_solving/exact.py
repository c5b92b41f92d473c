"""Methods 1 and 3 of section 2.7, for many sets of points at once.

The search needs thousands of networks that pass exactly through a few points each. Zobel's
equations are linear in the coefficients, so a whole batch is solved as arrays with no iteration.
A set with no physical solution gives NaN, so that it does not stop the others.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._algebra.polynomials import Complexes, Floats
from .._algebra.synthesis import element_values, is_ladder, lattice_values, shape
from .._errors import CatalogError
from .._networks.equations import LossEquation
from .._networks.network import Network
from .linear import impedance_coefficients


def branch_values(network: Network, frequency: Floats, loss_np: Floats) -> Iterator[Floats]:
    """Element values [element, batch] of each branch in turn, physical or not, for z0 = 1.

    Minimum phase comes first, and normal polarity before inverted. Branches that only mirror a
    minimum-phase one are left to `equal_loss`.
    """
    if not isinstance(equation := network.equation, LossEquation):
        return
    coefficients = equation.coefficients(frequency.T.copy(), loss_np.T.copy())
    for signs in _leading_signs(network):
        values = lattice_values(network.arm, *equation.factors(coefficients, signs))
        table = np.array(np.broadcast_arrays(*(values[e.name] for e in network.elements)))
        yield from table.reshape(len(table), -1, len(frequency)).swapaxes(0, 1)


@cache
def _leading_signs(network: Network) -> list[str]:
    patterns = dict.fromkeys(branch.signs for branch in network.branches)
    minimum = sorted(signs for signs in patterns if len(set(signs)) == 1)
    others = [signs for signs in patterns if signs not in minimum]
    # Alternating signs mirror every zero, which is physical just when the original is (2.83).
    if minimum and not any("++" in signs or "--" in signs for signs in others):
        return minimum
    return minimum + others


def physical(values: Floats) -> NDArray[np.bool_]:
    """Which columns hold only positive, finite values."""
    return np.asarray((values.min(axis=0) > 0) & (values.max(axis=0) < np.inf))


def exact_fits(network: Network, frequency: ArrayLike, loss_np: ArrayLike) -> Floats:
    """The element values that pass through each row of points, for z0 = 1 Ω.

    `frequency` (hertz, scaled to be near 1) and `loss_np` have a row for each fit and a column for
    each element. If the network has an `anchor_hz`, column 0 is the loss there. The result has the
    elements in the order of `network.elements`: the minimum-phase solution of normal polarity where
    that is physical, else another physical one, else NaN. Without a loss equation all are NaN.
    """
    frequency, loss_np = np.broadcast_arrays(
        np.asarray(frequency, float), np.asarray(loss_np, float)
    )
    if frequency.ndim != 2 or frequency.shape[1] != len(network.elements):
        raise CatalogError(
            f"Network {network.name} needs rows of {len(network.elements)} points, "
            f"not an array of shape {frequency.shape}."
        )
    fits = np.full(frequency.shape[::-1], np.nan)
    wanted = np.ones(len(frequency), dtype=bool)
    if len(frequency):
        with np.errstate(all="ignore"):
            for values in branch_values(network, frequency, loss_np):
                found = wanted & physical(values)
                np.copyto(fits, values, where=found)
                wanted &= ~found
    return fits.T


def impedance_fits(network: Network, omega: Floats, exponent: Complexes) -> Floats:
    """The element values whose Γ best satisfies (26) at each row of points, for z0 = 1 Ω.

    `omega` (radians a second) should be near 1. A row is NaN unless its values are all positive.
    """
    with np.errstate(all="ignore"):
        found = impedance_coefficients(shape(network.arm), omega, exponent)
        if found is None or not is_ladder(network.arm):
            return np.full((len(omega), len(network.elements)), np.nan)
        values = element_values(network.arm, list(2 * found[0]), list(found[1]))
    table = np.array([values[element.name] for element in network.elements])
    return np.where(physical(table), table, np.nan).T
