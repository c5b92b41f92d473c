"""Method 2 of section 2.7 for all-pass sections, with the constant of (71) chosen by trial."""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import Network


def phase_polynomials(omega: Floats, phase: Floats) -> Floats:
    """G(s), lowest power first, of the all-pass G(s)/G(−s) with this phase: a row for each fit.

    Equation (24) says that G(iω)·e^(−iB/2) is real, which is linear in G's coefficients.
    """
    power = np.arange(omega.shape[1] + 1)
    terms = omega[..., None] ** power * np.sin(power * np.pi / 2 - phase[..., None] / 2)
    square = terms[..., 1:]
    singular = ~(np.abs(np.linalg.det(square)) > 0)
    square[singular] = np.eye(omega.shape[1])
    rest = np.linalg.solve(square, -terms[..., :1])[..., 0]
    rest[singular] = np.nan
    return np.column_stack([np.ones(len(omega)), rest])


def with_constant_delay(omega: Floats, lacking: Floats, levels: Floats) -> Floats:
    """B = Cω − D, equation (71), plus the intercept that group delay leaves free.

    An all-pass of order n turns through nπ. `levels[0]` is the share of that to spend between
    the first and last points, and `levels[1]` the share of the rest spent below them.
    """
    whole = np.pi * omega.shape[1]
    rise, run = lacking - lacking[:, :1], omega - omega[:, :1]
    spent = whole * (0.15 + 0.7 * levels[0, :, None])
    constant = np.maximum(spent - rise[:, -1:], 0) / (run[:, -1:] + 1e-300)
    phase = rise + constant * run
    linear = phase[:, -1:] * omega[:, :1] / (run[:, -1:] + 1e-300)
    below = np.minimum(linear, whole - phase[:, -1:]) * (0.15 + 0.85 * levels[1, :, None])
    return np.asarray(phase + below)


def phase_fits(network: Network, omega: Floats, lacking: Floats, levels: Floats) -> Floats:
    """Element values of Network 13 or 14 for each row of points; NaN for any other network."""
    if [element.kind for element in network.elements] not in (["L"], ["L", "C"]):
        return np.full(omega.shape, np.nan)
    g = phase_polynomials(omega, with_constant_delay(omega, lacking, levels))
    with np.errstate(all="ignore"):
        return np.column_stack([2 * g[:, 1], g[:, 2:] / (2 * g[:, 1:2])])
