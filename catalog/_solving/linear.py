"""Poles and zeros from the linear equations (23), (24) and (26), for any network or tandem.

The response is a ratio of polynomials, so each point is one homogeneous linear equation in their
coefficients. The solution is the null vector, from a singular value decomposition: that needs no
coefficient to be fixed at 1, and with spare points it is the least-squares one.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.polynomials import Complexes, Floats, add, powers, roots, squared_magnitude
from .._algebra.synthesis import tandem_polynomials
from .._networks.network import Network
from .factoring import Roots, choices
from .least_squares import scatter_starts
from .points import Points


def poles_and_zeros(network: Network, points: Points) -> list[tuple[Roots, Roots]] | None:
    """The stable responses that the equations give; None if there are too few equations.

    Method 3 is used if enough frequencies have both loss and phase, else Method 2, else Method 1,
    whose zeros may each be mirrored in the imaginary axis.
    """
    sample = scatter_starts(network, np.ones(1), 1)[0]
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
    present = [_present(add(P, Q, -1), P), [True] * len(P)]
    found = _null_pair(_equilibrate(basis + [-excess * x for x in basis]), present)
    if found is None or all_pass:
        return None
    difference, Q = map(list, found)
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
    product = _null_vector(
        _equilibrate([(1j**k * x * np.exp(-1j * angle)).imag for k, x in enumerate(basis)])
    )
    if product is None:
        return None
    found = tuple(2 * np.pi * roots(list(product)))
    return [(poles, _mirror(poles if all_pass else rest)) for poles, rest in choices(found, order)]


def _method_3(
    g: list[float], h: list[float], points: Points, all_pass: bool
) -> list[tuple[Roots, Roots]] | None:
    """Equation (26), at the frequencies that have both a loss and a phase."""
    losses, phases = points.losses, points.phases
    f, i, j = np.intersect1d(losses.frequency, phases.frequency, return_indices=True)
    present = [_present(add(g, h, sign), g) for sign in (-1, 1)]
    found = impedance_coefficients(present, f, losses.value[i] + 1j * phases.value[j])
    if found is None or all_pass:
        return None
    a, b = map(list, found)
    poles, zeros = (tuple(2 * np.pi * roots(add(b, a, sign))) for sign in (1, -1))
    return [(poles, zeros)]


def impedance_coefficients(present: ArrayLike, x: Floats, exponent: Complexes) -> Floats | None:
    """a and b, polynomials in ix, for which z11/2R = a/b is nearest tanh(Γ/2): equation (26).

    `present` marks the coefficients that each has. The points are on the last axis, and a batch
    on the first of `x` becomes the last of the result. None if there are too few points.
    """
    basis = [(1j * x) ** k for k in range(np.shape(present)[1])]
    columns = basis + [-np.tanh(exponent / 2) * term for term in basis]
    return _null_pair([np.concatenate([c.real, c.imag], axis=-1) for c in columns], present)


def _mirror(points: Roots) -> Roots:
    return tuple(-point for point in points)


def _present(polynomial: Sequence[float], size: Sequence[float]) -> list[bool]:
    return [abs(x) > 1e-9 * abs(y) for x, y in zip(polynomial, size, strict=True)]


def _equilibrate(columns: list[Floats]) -> list[Floats]:
    """The same equations, each scaled to count as much as any other."""
    return list(columns / (np.linalg.norm(columns, axis=0) + 1e-300))


def _null_pair(columns: list[Floats], present: ArrayLike) -> Floats | None:
    """Two polynomials, with only the marked coefficients, that make the columns sum to zero."""
    present = np.asarray(present, dtype=bool)
    solution = _null_vector(list(compress(columns, present.flat)))
    if solution is None:
        return None
    pair = np.zeros(present.shape + solution.shape[1:])
    pair[present] = solution
    return pair


def _null_vector(columns: list[Floats]) -> Floats | None:
    """The weights that bring the columns' sum nearest to zero; None if that leaves a choice."""
    matrix = np.nan_to_num(np.stack(columns, axis=-1), posinf=0, neginf=0)
    rows = matrix.shape[-2]
    if rows < len(columns) - 1:
        return None
    size = np.linalg.norm(matrix, axis=-2, keepdims=True) + 1e-30
    _, _, vt = np.linalg.svd(matrix / size, full_matrices=rows < len(columns))
    return np.asarray((vt / size)[..., -1, :].T)
