"""Networks from their loss or phase at given frequencies (section 2.7).

Zobel's linear equations give the solution outright where all their coefficients are free, and
Newton's method then only removes rounding. Where a coefficient depends on the others, or there
are spare points, Newton's method runs from many starts. Each fit is then widened to all the
branches that the points cannot tell apart. The work is done at 1 Ω and near 1 Hz, for precision.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from .._algebra.polynomials import Floats, roots
from .._errors import CatalogError, require_positive
from .._networks.equal_loss import equal_loss
from .._networks.network import Network, require_network
from .._networks.solution import Solution, identify, preference
from .diagnosis import explain, other_networks
from .factoring import factor
from .least_squares import count_fixed_parameters, exponent, linearize, refine, scatter_starts
from .points import Points
from .starts import anchor_scan, linear_solutions

# A fit that misses by less than this, in nepers or radians, passes through the points.
_EXACT = 1e-9
# Values that agree this closely belong to one solution.
_SAME = 1e-4
# Scattered starts are fitted roughly on a few of the points, and the best of them are finished.
_SCATTERED_STARTS, _ROUGH_POINTS, _FINISHED_STARTS = 96, 32, 12


def solve(
    network: Network,
    z0: float,
    *,
    loss_np: Mapping[float, float] | None = None,
    phase_rad: Mapping[float, float] | None = None,
) -> list[Solution]:
    """Every physical solution of a network through the given points (2.7).

    Loss alone is Method 1, phase alone Method 2, and both Method 3. One point for each element
    gives an exact fit. More give the least-squares fit in nepers and radians, from which a resistor
    may be absent.

    Args:
        network: One of `NETWORKS`, a `composite`, or your own.
        z0: The constant resistance, in ohms.
        loss_np: The loss in nepers, by frequency in hertz, which may be 0 or inf.
        phase_rad: The lag B in radians, modulo 2π, by frequency in hertz.

    Returns:
        The solutions, with minimum phase and normal polarity first.

    Raises:
        CatalogError: None is physical. The message says which condition failed and what to try.

    Example:
        Network 13 lags by 90° where its coil's reactance is 2·z0:

        >>> from math import pi
        >>> from autosynth.catalog import NETWORKS, solve
        >>> [solution] = solve(NETWORKS["13"], 50, phase_rad={1e6: pi / 2})
        >>> round(2 * pi * 1e6 * solution.elements["L11"], 6)
        100.0
    """
    require_network(network)
    require_positive("z0", z0)
    given = Points.of(loss_np or {}, phase_rad or {})
    with np.errstate(all="ignore"):
        points = _informative(network, given)
        fits = _fits(network, points, _parameters(network, points))
        found = _distinct([new for fit in fits for new in _branches(fit, points)])
    # The phase at a limit is a multiple of π, and can only choose among the branches.
    limits = given[given.is_phase & given.at_limit]
    found = [
        s for s in found if np.all(abs(limits.miss(1j * s.phase_rad(limits.frequency))) < 0.01)
    ]
    if not found:
        raise CatalogError(
            f"No branch of Network {network.name} through these points has that phase at 0 Hz or "
            "at infinity, where it is 0 or 180°. Leave that point out."
        )
    return sorted((_in_si(s, z0, given.scale_hz) for s in found), key=preference)


def _informative(network: Network, points: Points) -> Points:
    """The points less those that the network's structure settles, which must agree with it."""
    sample = scatter_starts(network, np.ones(1), 1)
    lossless = abs(exponent(network, sample, points.frequency)[0].real) < 1e-12
    settled = ~points.is_phase & lossless & (points.at_limit | network.all_pass)
    for f, loss in zip(points.frequency[settled], points.value[settled], strict=True):
        if loss > 0:
            remedy = "Give its phase instead" if network.all_pass else "Leave that point out"
            others = other_networks(network, points)
            raise CatalogError(
                f"Network {network.name} has no loss at {f * points.scale_hz:g} Hz whatever its "
                f"values, so it cannot have {loss:g} Np. {remedy}{others and ', or try '}{others}."
            )
    return points[~settled & ~(points.is_phase & points.at_limit)]


def _parameters(network: Network, points: Points) -> int:
    """The number of the network's independent parameters, all of which the points must fix."""
    frequency = np.tile(np.geomspace(0.2, 5, 2 * len(network.elements)), 2)
    plenty = Points(frequency, 0 * frequency, np.arange(len(frequency)) >= len(frequency) / 2)
    needed, fixed = count_fixed_parameters(network, plenty), count_fixed_parameters(network, points)
    if fixed >= needed:
        return needed
    remedy = f"Give {needed - fixed} more, at other frequencies"
    if (
        len(points)
        and points.is_phase.all()
        and count_fixed_parameters(network, plenty.phases) < needed
    ):
        remedy += ", with a loss among them: phase alone leaves its flat loss free"
    elif not points.is_phase.any() and count_fixed_parameters(network, plenty.losses) < needed:
        remedy += ", with phases among them: loss alone does not fix an all-pass"
    raise CatalogError(
        f"These points fix only {fixed} of the {needed} parameters of Network {network.name}. "
        f"{remedy}."
    )


def _fits(network: Network, points: Points, parameters: int) -> list[Solution]:
    """The best fits, for z0 = 1 and the points' scaled frequency."""
    exact = max(_EXACT, points.rounding)
    values, rms = refine(network, linear_solutions(network, points), points, steps=100)
    if not np.any(rms < exact):
        values, rms = _from_many_starts(network, points, values)
    if not rms[0] < (exact if len(points) == parameters else np.inf):
        raise CatalogError(explain(network, points, values[0]))
    best = values[rms <= max(rms[0] * (1 + 1e-9), points.rounding)]
    fits = [_without_idle_resistors(network, fit, points) for fit in best]
    if not any(fits):
        idle = ", ".join(_idle(network, best[0], points))
        others = "" if points.is_phase.any() else other_networks(network, points)
        raise CatalogError(
            f"Network {network.name} has no physical solution near these points: in the best fit "
            f"{idle} would be zero or infinite. Try {others or 'a network of another shape'}."
        )
    # Spare elements can trade off without end, so there one fit to each response is enough.
    responses = {_response(fit): fit for fit in reversed(fits) if fit}
    return list(responses.values())


def _from_many_starts(network: Network, points: Points, near: Floats) -> tuple[Floats, Floats]:
    """Fits and their misses, the best first, where the linear equations leave work to do."""
    blind = scatter_starts(network, points.frequency, _SCATTERED_STARTS)
    starts = np.vstack([near, anchor_scan(network, points), blind])
    few, promising = points.thin(_ROUGH_POINTS), []
    for relative in (True, False):
        values, rms = refine(network, starts, few, steps=60, relative=relative)
        promising.append(values[: max(_FINISHED_STARTS, np.sum(rms < 1e-6))])
    return refine(network, np.vstack(promising), points, steps=800)


def _idle(network: Network, values: Floats, points: Points) -> list[str]:
    """The elements that have run so far towards zero or infinity that they change nothing."""
    miss, jacobian = linearize(network, values[None], points)
    effect = abs(jacobian[0]).max(axis=0)
    least = max(1e-10 * min(effect.max(), 1), 1e-4 * abs(miss).max(), 1e-13)
    return [e.name for e, x in zip(network.elements, effect, strict=True) if x < least]


def _without_idle_resistors(network: Network, values: Floats, points: Points) -> Solution | None:
    """The solution with these values; None if it is really one of a smaller network."""
    named = {element.name: x for element, x in zip(network.elements, values, strict=True)}
    idle = _idle(network, values, points)
    if any(element.kind != "R" and element.name in idle for element in network.elements):
        return None
    whole = identify(network, named, 1.0)
    if idle and len(idle) < len(named):
        fewer = identify(network, {k: x for k, x in named.items() if k not in idle}, 1.0)
        if np.allclose(
            fewer.transfer(points.frequency), whole.transfer(points.frequency), rtol=1e-4
        ):
            return fewer
    return whole


def _response(solution: Solution) -> tuple[float, ...]:
    return tuple(solution.transfer(np.array([0.3, 1, 3])).view(float).round(6))


def _branches(fit: Solution, points: Points) -> Iterator[Solution]:
    """The solutions of the fit's network that the points cannot tell from it."""
    network = fit.network
    if network.sections:
        poles, zeros = (tuple(roots(x)) for x in fit.polynomials)
        names = [element.name for element in network.elements]
        found = [dict(zip(names, x, strict=True)) for x in factor(network, poles, zeros, points)]
        # The losses set the level only if they fit exactly, and factoring tries both polarities.
        same = [s for x in found if _agree(s := identify(network, x, 1.0), fit, points)]
        yield from map(_largest_first, same or [fit])
    elif points.is_phase.any():
        yield fit
    else:
        yield from (s for s in equal_loss(fit) if s.network == network and not s.crossed)


def _agree(first: Solution, second: Solution, points: Points) -> bool:
    a, b = (points.miss(-np.log(s.transfer(points.frequency))) for s in (first, second))
    return np.allclose(a, b, rtol=0, atol=1e-6)


def _largest_first(solution: Solution) -> Solution:
    """Like lattices may stand in any order; the one with the largest values is put first."""
    network = solution.network
    if len(solution.elements) < len(network.elements):
        return solution
    rows = [[element.value for element in arm.elements] for arm in solution.arms]
    like = {
        section: sorted(row for s, row in zip(network.sections, rows, strict=True) if s == section)
        for section in network.sections
    }
    values = [value for section in network.sections for value in like[section].pop()]
    return identify(network, dict(zip(solution.elements, values, strict=True)), solution.z0)


def _distinct(solutions: list[Solution]) -> list[Solution]:
    kept: list[Solution] = []
    for new in solutions:
        if not any(
            (old.branch, old.elements.keys()) == (new.branch, new.elements.keys())
            and all(abs(x / new.elements[name] - 1) < _SAME for name, x in old.elements.items())
            for old in kept
        ):
            kept.append(new)
    return kept


def _in_si(solution: Solution, z0: float, scale_hz: float) -> Solution:
    unit = {"R": z0, "L": z0 / scale_hz, "C": 1 / (z0 * scale_hz)}
    values = {e.name: e.value * unit[e.kind] for arm in solution.arms for e in arm.elements}
    return identify(solution.network, values, z0)
