"""Method 3 of section 2.7, for many sets of points at once."""

import numpy as np

from catalog._network import Network
from catalog._polynomials import Complexes, Floats
from catalog._synthesis import element_values, is_ladder, shape


def impedance_fits(network: Network, omega: Floats, exponent: Complexes) -> Floats:
    """Element values for z0 = 1 Ω whose Γ best satisfies (26) at each row of points.

    `omega` should be near 1. A row is NaN where the values are not all positive.
    """
    fits = np.full((len(omega), len(network.elements)), np.nan)
    if not is_ladder(network.arm):
        return fits
    present = np.array(shape(network.arm)) != 0
    powers = (1j * omega[..., None]) ** np.arange(present.shape[1])
    with np.errstate(all="ignore"):
        z11 = np.nan_to_num(2 * np.tanh(exponent / 2))[..., None]
        terms = np.concatenate([powers, -z11 * powers], axis=2)[..., present.ravel()]
        terms = np.concatenate([terms.real, terms.imag], axis=1)
        size = np.linalg.norm(terms, axis=1) + 1e-300
        coefficients = np.zeros((*present.shape, len(omega)))
        coefficients[present] = (np.linalg.svd(terms / size[:, None])[2][:, -1] / size).T
        values = element_values(network.arm, list(coefficients[0]), list(coefficients[1]))
    table = np.column_stack([values[element.name] for element in network.elements])
    return np.where(((table > 0) & (table < np.inf)).all(axis=1, keepdims=True), table, fits)
