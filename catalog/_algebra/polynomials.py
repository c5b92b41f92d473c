"""Short polynomials as lists of coefficients, lowest power first.

A coefficient is a float, or an array that holds it for a whole batch of networks.
"""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Polynomial: TypeAlias = Sequence[Any]


def add(first: Polynomial, second: Polynomial, weight: float = 1.0) -> list[Any]:
    """first + weight·second."""
    return [x + weight * y for x, y in zip_longest(first, second, fillvalue=0.0)]


def multiply(first: Polynomial, second: Polynomial) -> list[Any]:
    product = [0.0] * (len(first) + len(second) - 1)
    for i, x in enumerate(first):
        for j, y in enumerate(second):
            product[i + j] = product[i + j] + x * y
    return product


def mirror(polynomial: Polynomial) -> list[Any]:
    """The polynomial of −s, whose roots are in the other half plane."""
    return [-x if power % 2 else x for power, x in enumerate(polynomial)]


def powers(x: NDArray[Any], degree: int) -> list[NDArray[Any]]:
    """1, x, … x^degree over a common positive factor that keeps them finite, even at x = inf."""
    size = np.maximum(np.abs(x), 1.0)
    rising, falling = np.where(np.isinf(x), 1.0, x / np.minimum(size, 1e300)), 1 / size
    return [rising**k * falling ** (degree - k) for k in range(degree + 1)]


def evaluate(
    numerator: Polynomial, denominator: Polynomial, frequency_hz: ArrayLike
) -> tuple[Complexes, Complexes]:
    """Two polynomials of one length at s = iω, over a common factor that keeps both finite."""
    omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)
    terms = [1j**k * x for k, x in enumerate(powers(omega, len(numerator) - 1))]
    top, bottom = (
        np.asarray(sum(c * term for c, term in zip(polynomial, terms, strict=True)))
        for polynomial in (numerator, denominator)
    )
    return top, bottom


def roots(polynomial: Polynomial) -> Complexes:
    """The finite roots, found on a scale at which they are near 1."""
    present = np.flatnonzero(polynomial)
    if len(present) < 2:
        return np.zeros(present.sum(), dtype=complex)
    low, high = present[0], present[-1]
    scale = abs(polynomial[low] / polynomial[high]) ** (1 / (high - low))
    scaled = np.array(polynomial) * scale ** np.arange(len(polynomial))
    return np.asarray(scale * np.roots(scaled[::-1]), dtype=complex)


def squared_magnitude(polynomial: Polynomial) -> list[Any]:
    """|polynomial(ix)|² as a polynomial in x²."""
    return mirror(multiply(polynomial, mirror(polynomial))[::2])


def bisect(function: Callable[[float], float], low: float, high: float) -> float | None:
    """Where the function changes sign between two bounds; None if it has one sign at both."""
    if not (at_low := function(low)) * function(high) < 0:
        return None
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if function(middle) * at_low > 0 else (low, middle)
    return middle
