"""The paper's intermediate values, read off a finished solution."""

import numpy as np

from .._algebra.polynomials import Polynomial, squared_magnitude
from .._errors import CatalogError
from .appendix import NETWORK_3A
from .equations import Equation, LossEquation, ReactanceEquation
from .solution import Solution


def coefficients(solution: Solution) -> dict[str, float]:
    """The coefficients of Appendix IV under their printed names, for frequency in hertz.

    Args:
        solution: A network with a value for every element.

    Returns:
        The a and b of z11/2R (19), then those of the network's equation: P and Q, m, or M and N.
        Those of a second lattice end in p.

    Example:
        >>> from autosynth.catalog import NETWORKS, coefficients, identify
        >>> solution = identify(NETWORKS["1b"], {"R11": 50, "C12": 1e-9}, 50)
        >>> found = coefficients(solution)
        >>> found["a0"], round(found["P0"] / found["Q0"], 6)  # R11/2R, and e^2A at 0 Hz
        (0.5, 9.0)
    """
    network = solution.network
    found: dict[str, float] = {}
    if len(solution.elements) < len(network.elements):
        raise CatalogError(
            f"With an element absent, some coefficients of Network {network.name} are zero or "
            "infinite. Use the solution's polynomials instead."
        )
    for primes, (entry, arm) in enumerate(
        zip(network.sections or (network,), solution.arms, strict=True)
    ):
        top, b = map(_in_hertz, arm.polynomials())
        a = [x / (2 * solution.z0) for x in top]
        named = {f"{n}{k}": x for n, side in (("a", a), ("b", b)) for k, x in enumerate(side) if x}
        unit = named.pop("b1" if entry == NETWORK_3A else "b0" if b[0] else "a0")
        found |= {name + "p" * primes: x / unit for name, x in named.items()}

    equation = network.equation
    g, h = map(_in_hertz, solution.polynomials)
    if isinstance(equation, ReactanceEquation):
        # y is odd over even in Network 11. In 12 it is even over odd, and dividing by i turns it.
        k, sign = (0, -1) if a[0] else (1, 1)
        return _read(equation, [sign * x for x in _parts(a)], _parts(b)) | {"m": b[k] / a[k]}
    if isinstance(equation, LossEquation):
        P, Q = ([x for even in squared_magnitude(side) for x in (even, 0.0)] for side in (g, h))
        return found | _read(equation, P, Q)
    return found | _read(equation, _parts(g), _parts(g)) if equation else found


def _in_hertz(polynomial: Polynomial) -> list[float]:
    return [x * (2 * np.pi) ** k for k, x in enumerate(polynomial)]


def _parts(polynomial: Polynomial) -> list[float]:
    """With p = if, the real part's coefficients at even places and the imaginary's at odd."""
    return [x * (-1) ** (k // 2) for k, x in enumerate(polynomial)]


def _read(equation: Equation, top: Polynomial, bottom: Polynomial) -> dict[str, float]:
    terms = {
        " ".join(symbols): sign * (top, bottom)[side][power]
        for side, power, sign, symbols in equation.terms
    }
    unit = terms.pop("")
    return {name: x / unit for name, x in terms.items() if " " not in name}
