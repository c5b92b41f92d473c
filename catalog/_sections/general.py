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
    """The constants of one section among many alike.

    Attributes:
        propagation: Γ = A + iB, in nepers and radians, with B within ±π.
        impedance: The iterative impedance K, in ohms.
    """

    propagation: Complexes
    impedance: Complexes


def general_ladder(z1: ArrayLike, z2: ArrayLike, *, termination: str = "mid-series") -> Iterative:
    """Γ and K of a ladder of any impedances: (108) and (109).

    Args:
        z1: The series impedance in ohms: a complex number, or an array of them.
        z2: The shunt impedance, likewise.
        termination: Where K is taken: "mid-series", "mid-shunt", "full-series" or "full-shunt".

    Returns:
        Γ in nepers and radians, and K in ohms.

    Example:
        >>> from autosynth.catalog import general_ladder
        >>> gamma, k = general_ladder(50, 37.5)
        >>> print(f"{gamma.real:.4f} Np, {k.real:.1f} ohm")  # cosh Γ = 1 + z1/2z2, so Γ = ln 3
        1.0986 Np, 50.0 ohm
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
    """Γ and K of a lattice of any impedances: (110) and (111).

    Args:
        z1: Twice each series arm, in ohms: a complex number, or an array of them.
        z2: Half of each cross arm, likewise.

    Returns:
        Γ in nepers and radians, and K in ohms.

    Example:
        >>> from autosynth.catalog import general_lattice
        >>> gamma, k = general_lattice(100j, -25j)
        >>> print(f"{gamma.imag:.4f} rad, {k.real:.1f} ohm")  # K² = z1·z2, tanh(Γ/2) = z1/2K
        1.5708 rad, 50.0 ohm
    """
    return _from_half(np.asarray(z1, dtype=complex) / 2, 2 * np.asarray(z2, dtype=complex))


def general_bridged_t(za: ArrayLike, zb: ArrayLike, zc: ArrayLike) -> Iterative:
    """Γ and K of a bridged-T of any impedances: (112) and (113).

    Args:
        za: Both series arms together, in ohms: a complex number, or an array of them.
        zb: The bridge, likewise.
        zc: The shunt, likewise.

    Returns:
        Γ in nepers and radians, and K in ohms.

    Example:
        >>> from autosynth.catalog import general_bridged_t
        >>> gamma, k = general_bridged_t(100, 50, 50)  # The 6 dB pad for 50 ohms.
        >>> print(f"{gamma.real:.4f} Np, {k.real:.1f} ohm")
        0.6931 Np, 50.0 ohm
    """
    a, b, c = (np.asarray(z, dtype=complex) for z in (za, zb, zc))
    return _from_half(a * b / (2 * (a + b)), a / 2 + 2 * c)


def _from_half(shorted: Complexes, opened: Complexes) -> Iterative:
    s, o = np.sqrt(shorted), np.sqrt(opened)
    with np.errstate(divide="ignore", invalid="ignore"):
        return Iterative(np.log((o + s) / (o - s)), s * o)
