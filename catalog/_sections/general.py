"""Γ and K of sections with any impedances, lossy or ill-matched (Appendix III).

Each type is symmetrical about its middle. With Zs and Zo the impedances of its half, shorted and
open, K = √Zs·√Zo and tanh(Γ/2) = √Zs/√Zo. That is (108) to (113), in a form whose principal roots
give B its right sign, which the printed (116) and (117) do not.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.polynomials import Complexes
from .._errors import CatalogError


class Iterative(NamedTuple):
    """Γ = A + iB in nepers and radians, with B within ±π; and K in ohms."""

    propagation: Complexes
    impedance: Complexes


def general_ladder(z1: ArrayLike, z2: ArrayLike, *, termination: str = "mid-series") -> Iterative:
    """A ladder of series z1 and shunt z2, in ohms: (108) and (109).

    K is taken at "mid-series", "mid-shunt", "full-series" or "full-shunt".
    """
    series, shunt = np.asarray(z1, dtype=complex), np.asarray(z2, dtype=complex)
    gamma, k1 = _from_half(series / 2, series / 2 + 2 * shunt)
    match termination:
        case "mid-series":
            return Iterative(gamma, k1)
        case "mid-shunt":
            return Iterative(gamma, series * shunt / k1)
        case "full-series":
            return Iterative(gamma, k1 + series / 2)
        case "full-shunt":
            return Iterative(gamma, k1 - series / 2)
    raise CatalogError(
        f"No termination is called {termination!r}. Choose mid-series, mid-shunt, full-series or "
        "full-shunt."
    )


def general_lattice(z1: ArrayLike, z2: ArrayLike) -> Iterative:
    """A lattice of series arms z1/2 and cross arms 2·z2, in ohms: (110) and (111)."""
    return _from_half(np.asarray(z1, dtype=complex) / 2, 2 * np.asarray(z2, dtype=complex))


def general_bridged_t(za: ArrayLike, zb: ArrayLike, zc: ArrayLike) -> Iterative:
    """A bridged-T of series arms za/2, bridge zb and shunt zc, in ohms: (112) and (113)."""
    a, b, c = (np.asarray(z, dtype=complex) for z in (za, zb, zc))
    return _from_half(a * b / (2 * (a + b)), a / 2 + 2 * c)


def _from_half(shorted: Complexes, opened: Complexes) -> Iterative:
    s, o = np.sqrt(shorted), np.sqrt(opened)
    with np.errstate(divide="ignore", invalid="ignore"):
        return Iterative(np.log((o + s) / (o - s)), s * o)
