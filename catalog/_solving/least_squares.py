"""Newton's method on the logarithms of the elements, for z0 = 1 and frequencies near 1.

It finishes what the linear equations start, and does the work of the paper's Horner step where
some coefficients depend on the others. Element values are arrays [batch, element].
"""

import numpy as np

from .._algebra.polynomials import Complexes, Floats, evaluate
from .._algebra.synthesis import tandem_polynomials
from .._networks.network import Network
from .points import Points

# An element that runs towards zero or infinity stops at e to this power, short of overflow.
_LOG_LIMIT = 45.0


def exponent(network: Network, values: Floats, frequency: Floats) -> Complexes:
    """Γ [batch, point], with its phase modulo 2π."""
    g, h = _evaluate(network, values, frequency)
    return np.log(g / h)


def _evaluate(network: Network, values: Floats, frequency: Floats) -> tuple[Complexes, Complexes]:
    named = {e.name: values[..., k, None] for k, e in enumerate(network.elements)}
    return evaluate(*tandem_polynomials(network.arms, named, 1.0), frequency)


def linearize(network: Network, values: Floats, points: Points) -> tuple[Floats, Floats]:
    """The miss [batch, point] and its derivative [batch, point, element] by each logarithm."""
    count = values.shape[1]
    # g and h are linear in each element, so doubling it gives its exact derivative.
    doubled = values[:, None] * (1 + np.eye(count + 1, count))
    g, h = _evaluate(network, doubled, points.frequency)
    slope = (g[:, :-1] / g[:, -1:] - h[:, :-1] / h[:, -1:]).swapaxes(1, 2)
    jacobian = np.where(points.is_phase[:, None], slope.imag, slope.real)
    return points.miss(np.log(g[:, -1] / h[:, -1])), jacobian


def refine(
    network: Network, values: Floats, points: Points, *, steps: int, relative: bool = False
) -> tuple[Floats, Floats]:
    """The least-squares fit from each start, and its root-mean-square miss; the best first.

    A `relative` fit has the same exact solutions, and reaches them from much further away.
    """

    def state(x: Floats) -> tuple[Floats, Floats, Floats]:
        miss, jacobian = linearize(network, np.exp(x), points)
        if relative:
            miss, slope = _relative(miss, points)
            jacobian *= slope[..., None]
        usable = np.isfinite(miss).all(axis=1) & np.isfinite(jacobian).all(axis=(1, 2))
        rms = np.where(usable, np.sqrt((miss**2).mean(axis=1)), np.inf)
        return np.nan_to_num(miss), np.nan_to_num(jacobian, posinf=0, neginf=0), rms

    x = np.log(values)
    miss, jacobian, rms = state(x)
    damping = np.full(len(x), 1e-3)
    for _ in range(steps):
        live = np.flatnonzero((rms > 1e-14) & (rms < np.inf) & (damping < 1e7))
        if not len(live):
            break
        u, s, vt = np.linalg.svd(jacobian[live], full_matrices=False)
        # Damping in proportion to the miss keeps convergence quadratic on an exact fit.
        gain = s / (s**2 + (damping[live] * rms[live])[:, None] + 1e-300)
        step = np.einsum("bke,bk,bpk,bp->be", vt, gain, u, miss[live])
        step /= np.maximum(abs(step).max(axis=1, keepdims=True) / 2, 1)
        trial = np.clip(x[live] - step, -_LOG_LIMIT, _LOG_LIMIT)
        new = state(trial)
        better = new[2] < rms[live]
        settled = abs(new[2] - rms[live]) < 1e-10 * rms[live]
        for old, value in zip((x, miss, jacobian, rms), (trial, *new), strict=True):
            old[live[better]] = value[better]
        damping[live] *= np.select([settled, better], [np.inf, 0.2], 10.0)
    order = np.argsort(rms, kind="stable")
    return np.exp(x[order]), rms[order]


def _relative(miss: Floats, points: Points) -> tuple[Floats, Floats]:
    """The miss on a logarithmic scale, and its derivative by the plain miss.

    Far from a network's corners, its loss and its phase's distance from 0 or π go as powers of the
    elements. On this scale those are straight lines, and small values count as much as large.
    """
    wanted = np.where(points.is_phase, 0.0, points.value)
    knee = np.where(points.is_phase, abs(np.sin(points.value)), 0.01 * points.value) + 1e-12
    reached = wanted + miss
    return np.arcsinh(reached / knee) - np.arcsinh(wanted / knee), 1 / np.hypot(reached, knee)


def scatter_starts(network: Network, frequency: Floats, count: int) -> Floats:
    """Starting values that cover the band and a range of impedances; the same on every call."""
    random = np.random.default_rng(0)
    shape = count, len(network.elements)
    band = np.log(frequency[(frequency > 0) & (frequency < np.inf)])
    low, high = band.min(initial=0.0) - 1, band.max(initial=0.0) + 1
    omega = 2 * np.pi * np.exp(random.uniform(low, high, shape))
    ohms = 2 * np.exp(random.normal(0, 1.2, shape))
    kinds = np.array([element.kind for element in network.elements])
    return np.asarray(np.where(kinds == "C", 1 / ohms, ohms) / np.where(kinds == "R", 1, omega))


def count_fixed_parameters(network: Network, points: Points) -> int:
    """How many of the network's parameters such points can fix, whatever their values."""
    # Well-spread stand-ins keep close or far-flung frequencies from hiding the rank.
    inner = ~points.at_limit
    _, place = np.unique(points.frequency[inner], return_inverse=True)
    frequency = points.frequency.copy()
    frequency[inner] = np.geomspace(0.2, 5, place.max(initial=0) + 1)[place]
    stand_ins = Points(frequency, points.value, points.is_phase)
    _, jacobian = linearize(network, scatter_starts(network, frequency, 8), stand_ins)
    return int(np.linalg.matrix_rank(jacobian, tol=1e-10).max()) if len(points) else 0
