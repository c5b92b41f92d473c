"""Why no physical network passes through some points, and what to try instead.

The linear equations are solved again step by step, to find the first condition that fails. Each
remedy is computed, not guessed: the nearest points that the network reaches, the least flat loss
that makes it physical, and the other networks that pass through the points.
"""

import numpy as np

from .._algebra.polynomials import Floats
from .._networks.appendix import NETWORKS
from .._networks.equations import LossEquation, PhaseEquation, ReactanceEquation
from .._networks.network import Network
from .exact import branch_values, exact_fits
from .least_squares import exponent
from .linear import poles_and_zeros
from .points import Points
from .starts import closed_form_points


def explain(network: Network, points: Points, nearest: Floats) -> str:
    """The message for points with no solution. `nearest` holds the least-squares elements."""
    remedies = [_moved_points(network, points, nearest)]
    if not points.is_phase.any():
        remedies += [_raised_level(network, points), other_networks(network, points)]
    return (
        f"Network {network.name} has no physical solution through these points: "
        f"{_failed_condition(network, points)}. Try {'; or '.join(filter(None, remedies))}."
    )


def other_networks(network: Network, points: Points) -> str:
    """The catalogue's networks that do pass through all the points, as a remedy; or nothing."""
    names = []
    for other in NETWORKS.values():
        chosen = closed_form_points(other, points)
        if chosen and other != network:
            fit = exact_fits(other, chosen.frequency[None], chosen.value[None])
            if abs(points.miss(exponent(other, fit, points.frequency))).max() < 1e-7:
                names.append(other.name)
    return f"Network {' or '.join(names)}" if names else ""


def _failed_condition(network: Network, points: Points) -> str:
    equation = network.equation
    chosen = closed_form_points(network, points)
    if chosen and len(chosen) == len(points) and isinstance(equation, LossEquation):
        needs = f" (it needs {equation.physical})" if equation.physical else ""
        return _loss_condition(network, equation, chosen) + needs
    responses = poles_and_zeros(network, points)
    if responses is None:
        return "no positive elements were found that meet them all"
    if responses:
        return "the linear equations need a negative element, or a response of another shape"
    needs = f" (it needs {equation.physical})" if isinstance(equation, PhaseEquation) else ""
    return f"the linear equations give an unstable response{needs}"


def _loss_condition(network: Network, equation: LossEquation, points: Points) -> str:
    if isinstance(equation, ReactanceEquation):
        if points.value[1:].max() >= points.value[0]:
            return (
                f"y is not real, because the loss at {network.anchor_hz:g} Hz is not the greatest"
            )
        return "every choice of the signs of y gives a negative element"
    found = equation.coefficients(points.frequency[:, None], points.value[:, None])
    if not all(np.isfinite(x) for x in found.values()):
        return "the linear equations are singular"
    # Shown in hertz, as the paper would have them.
    unit = next(power for _, power, _, symbols in equation.terms if not symbols)
    shown = {
        symbols[0]: found[symbols[0]].item() * points.scale_hz ** (unit - power)
        for _, power, _, symbols in equation.terms
        if len(symbols) == 1
    }
    given = "the linear equations give " + ", ".join(f"{k} = {x:.5g}" for k, x in shown.items())
    branches = np.hstack(list(branch_values(network, points.frequency[None], points.value[None])))
    real = branches[:, ~np.isnan(branches).any(axis=0)]
    if real.size:
        best = real[:, (real <= 0).sum(axis=0).argmin()]
        names = [e.name for e, x in zip(network.elements, best, strict=True) if not 0 < x < np.inf]
        return f"{given}, so that {' and '.join(names)} cannot be positive"
    ends = {
        symbols[0]
        for _, power, _, symbols in equation.terms
        if power in (0, equation.degree) and symbols
    }
    if negative := [name for name, x in shown.items() if name in ends and x < 0]:
        return f"{given}, and {' and '.join(negative)} cannot be negative"
    g, _ = equation.factors(found, "+" * (network.order + 1))
    side = "numerator" if np.isnan(g[1]) else "denominator"
    return f"{given}, so that the {side} of F is negative at some frequency"


def _moved_points(network: Network, points: Points, nearest: Floats) -> str:
    miss = points.miss(exponent(network, nearest, points.frequency))
    reached = (points.value + miss).round(12) + 0.0
    listed = ", ".join(
        f"{value:.4g} {'rad' if is_phase else 'Np'} at {f * points.scale_hz:g} Hz"
        for f, value, is_phase in zip(points.frequency, reached, points.is_phase, strict=True)
    )
    return f"points a little inside the nearest that it can reach ({listed})"


def _raised_level(network: Network, points: Points) -> str:
    """The least flat loss that makes the solution physical (section 2.82), as a remedy."""
    chosen = closed_form_points(network, points)
    if not chosen:
        return ""
    added = np.outer([0.001, 0.01, 0.1, 1], [1, 1.5, 2, 3, 5, 7]).reshape(-1, 1)
    works = np.isfinite(exact_fits(network, chosen.frequency, chosen.value + added)[:, 0])
    return f"adding {added[works.argmax(), 0]:g} Np to every loss" if works.any() else ""
