"""Poles and zeros from the linear equations (23), (24) and (26), for any network or tandem."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from catalog._factoring import Roots, choices
from catalog._least_squares import spread
from catalog._network import Network
from catalog._points import Points
from catalog._polynomials import Floats, add, powers, roots, squared_magnitude
from catalog._synthesis import tandem_polynomials


def poles_and_zeros(network: Network, points: Points) -> list[tuple[Roots, Roots]] | None:
    """The stable responses that the equations give; None if there are too few equations.

    Method 3 is used if enough frequencies have both loss and phase, else Method 2, else Method 1,
    whose zeros may each be mirrored in the imaginary axis.
    """
    sample = spread(network, np.ones(1), 1)[0]
    named = {element.name: x for element, x in zip(network.elements, sample, strict=True)}
    g, h = tandem_polynomials(network.arms, named, 1.0)
    for method in (_method_3, _method_2, _method_1):
        if (found := method(g, h, points, network.all_pass)) is not None:
            return [(poles, zeros) for poles, zeros in found if all(p.real < 0 for p in poles)]
    return None


def _method_1(
    g: list[float], h: list[float], points: Points, all_pass: bool
) -> list[tuple[Roots, Roots]] | None:
    """P − FQ = 0, with P − Q as the unknown so that ends of no loss are built in."""
    losses = points.losses
    P, Q = squared_magnitude(g), squared_magnitude(h)
    basis = powers(losses.frequency**2, len(P) - 1)
    excess = np.expm1(2 * losses.value)
    found = _null_pair(
        basis, [-excess * x for x in basis], _present(add(P, Q, -1), P), [True] * len(P)
    )
    if found is None or all_pass:
        return None
    difference, Q = found
    # A root f² of P or Q is a pair of roots ±s, of which the left one is stable.
    poles, zeros = (tuple(-2 * np.pi * np.sqrt(-roots(x))) for x in (add(Q, difference), Q))
    return [(poles, zeros)]


def _method_2(
    g: list[float], h: list[float], points: Points, all_pass: bool
) -> list[tuple[Roots, Roots]] | None:
    """B is the angle of g(s)·h(−s), so that N sin B = M cos B. An all-pass has B/2 in g alone."""
    phases, order = points.phases, len(g) - 1
    degree, angle = (order, phases.value / 2) if all_pass else (2 * order, phases.value)
    basis = powers(phases.frequency, degree)
    product = _null([(1j**k * x * np.exp(-1j * angle)).imag for k, x in enumerate(basis)])
    if product is None:
        return None
    found = tuple(2 * np.pi * roots(list(product)))
    return [
        (poles, _mirrored(poles if all_pass else rest)) for poles, rest in choices(found, order)
    ]


def _method_3(
    g: list[float], h: list[float], points: Points, all_pass: bool
) -> list[tuple[Roots, Roots]] | None:
    """a·cosh(Γ/2) = b·sinh(Γ/2), since z11/2R = a/b = tanh(Γ/2)."""
    losses, phases = points.losses, points.phases
    f, i, j = np.intersect1d(losses.frequency, phases.frequency, return_indices=True)
    half = (losses.value[i] + 1j * phases.value[j]) / 2
    basis = [1j**k * x for k, x in enumerate(powers(f, len(g) - 1))]
    a, b = ([_parts(x * weight) for x in basis] for weight in (np.cosh(half), -np.sinh(half)))
    found = _null_pair(a, b, _present(add(g, h, -1), g), _present(add(g, h), g))
    if found is None or all_pass:
        return None
    poles, zeros = (tuple(2 * np.pi * roots(add(found[1], found[0], k))) for k in (1, -1))
    return [(poles, zeros)]


def _mirrored(points: Roots) -> Roots:
    return tuple(-point for point in points)


def _parts(column: Any) -> Floats:
    return np.concatenate([column.real, column.imag])


def _present(polynomial: Sequence[float], size: Sequence[float]) -> list[bool]:
    return [abs(x) > 1e-9 * abs(y) for x, y in zip(polynomial, size, strict=True)]


def _null_pair(
    first: list[Any], second: list[Any], in_first: list[bool], in_second: list[bool]
) -> tuple[list[float], list[float]] | None:
    """Two polynomials, with only the marked coefficients, that make the columns sum to zero."""
    present = np.array(in_first + in_second)
    solution = _null([x for x, kept in zip(first + second, present, strict=True) if kept])
    if solution is None:
        return None
    both = np.zeros(len(present))
    both[present] = solution
    return list(both[: len(first)]), list(both[len(first) :])


def _null(columns: list[Any]) -> Floats | None:
    """The weights that bring the columns' sum nearest to zero; None if that leaves a choice."""
    matrix = np.array(columns).T
    if len(matrix) < len(columns) - 1 or not np.isfinite(matrix).all():
        return None
    matrix = matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + 1e-300)
    size = np.linalg.norm(matrix, axis=0) + 1e-30
    _, _, vt = np.linalg.svd(matrix / size, full_matrices=len(matrix) < len(columns))
    return np.asarray(vt[-1] / size)
