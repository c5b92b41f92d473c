"""Solutions that share a loss curve and differ in phase (section 2.83).

With e^Γ = g/h, the loss fixes only the magnitude of h, so h may change sign and each of its zeros
may be mirrored in the imaginary axis. There are few such variants, so each is tried in the network
and in its twin, and those with positive elements are kept.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations

from .._algebra.oneport import OnePort
from .._algebra.polynomials import Polynomial, mirror
from .._algebra.synthesis import realize, shape
from .appendix import TWINS
from .network import Network
from .solution import Solution, identify, preference


def equal_loss(solution: Solution) -> list[Solution]:
    """Every physical solution with this loss curve, in the same network or its twin (2.83).

    Args:
        solution: The solution whose loss is to be kept.

    Returns:
        The solutions, the given one among them. Minimum phase with normal polarity comes first.
        Where only an inverting branch is minimum phase (a bump in Network 8), the list starts with
        that branch crossed.

    Example:
        >>> from autosynth.catalog import NETWORKS, equal_loss, identify
        >>> solution = identify(NETWORKS["1b"], {"R11": 50, "C12": 1e-9}, 50)
        >>> [(s.network.name, round(s.elements["R11"])) for s in equal_loss(solution)]
        [('1b', 50), ('1a', 200), ('1a', 50), ('1b', 200)]
    """
    network, z0 = solution.network, solution.z0
    found = [replace(solution, crossed=False)]
    if not network.sections and not network.all_pass:
        g, h = found[0].polynomials
        for other in next((pair for pair in TWINS if network in pair), (network,)):
            for index, variant in enumerate(_same_magnitude(h)):
                if index == 0 and other == network:
                    continue
                arms = _arms(other, len(solution.elements), len(g))
                values = next(filter(None, (realize(arm, g, variant, z0) for arm in arms)), None)
                if values and _has_signs(new := identify(other, values, z0), variant):
                    found.append(new)
    found.sort(key=preference)
    if found[0].minimum_phase and found[0].polarity < 0:
        found.insert(0, replace(found[0], crossed=True))
    return found if solution in found else [*found, solution]


def _same_magnitude(h: Polynomial) -> Iterator[tuple[float, ...]]:
    """h, then the other polynomials with its magnitude at every frequency."""
    variants = [list(h)]
    if len(h) == 3 and (square := h[1] ** 2 - 4 * h[0] * h[2]) >= 0:
        variants.append([-h[0], math.sqrt(square), h[2]])
    variants += [mirror(variant) for variant in variants]
    yield from dict.fromkeys(tuple(k * x for x in v) for k in (1, -1) for v in variants)


def _has_signs(solution: Solution, h: Polynomial) -> bool:
    """At a great loss h is so small beside g that `realize` lets a wrong sign pass."""
    return all(x * y >= 0 for x, y in zip(solution.polynomials[1], h, strict=True))


@cache
def _arms(network: Network, elements: int, coefficients: int) -> list[OnePort]:
    """The ways to keep so many of the network's elements, in an arm of the wanted degree."""
    kept = combinations([element.name for element in network.elements], elements)
    arms = [network.arm.with_values(dict.fromkeys(names, 1.0)) for names in kept]
    return [arm for arm in arms if len(shape(arm)[0]) == coefficients]
