"""Relations of phase: equal-loss pairs (2.83), equation (75), and the intercept (Appendix I)."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.polynomials import bisect, roots
from .._errors import CatalogError, require_positive
from .._networks.appendix import NETWORK_13, NETWORK_14, NETWORK_15, NETWORK_17
from .._networks.solution import Solution, identify
from .factoring import factor
from .points import Points


def related_all_pass(solution: Solution, *, phase_sum: bool = False) -> Solution:
    """The all-pass that turns the minimum-phase network of equal loss into this one, sign apart.

    Args:
        solution: A single lattice that is not minimum phase.
        phase_sum: Give instead the all-pass of (34), whose phase is the sum for a pair with all
            their zeros mirrored.

    Returns:
        A solution of Network 13, 14, 15 or 17. Its phase is the difference of the two networks'
        phases, (35).

    Example:
        This network has its zero at s = 5e6, and Network 13 has one at 2·z0/L11:

        >>> from autosynth.catalog import NETWORKS, identify, related_all_pass
        >>> solution = identify(NETWORKS["1b"], {"R11": 200, "C12": 1e-9}, 50)
        >>> print(f"{related_all_pass(solution).elements['L11']:.3g}")
        2e-05
    """
    g, h = solution.polynomials
    zeros = -roots(g) if phase_sum else roots(h)
    zeros = zeros[zeros.real > 1e-12 * abs(zeros)]
    if not 1 <= len(zeros) <= 4:
        raise CatalogError(
            f"This solution has {len(zeros)} zeros in the right half plane, and the catalogue's "
            "all-passes have 1 to 4. Pass a single lattice that is not minimum phase."
        )
    network = (NETWORK_13, NETWORK_14, NETWORK_15, NETWORK_17)[len(zeros) - 1]
    some_phase = Points.of({}, {1.0: 0.0})
    values = next(factor(network, tuple(-zeros), tuple(zeros), some_phase))
    unit = {"L": solution.z0, "C": 1 / solution.z0}
    named = {e.name: x * unit[e.kind] for e, x in zip(network.elements, values, strict=True)}
    return identify(network, named, solution.z0)


def peak_phase_rad(greatest_loss_np: float) -> float:
    """The extreme phase of a minimum-phase lattice whose z11 is a resistor across a reactance.

    Args:
        greatest_loss_np: Its greatest loss, in nepers. Nothing else matters: equation (37).

    Returns:
        The size of the phase, in radians.

    Example:
        >>> from math import degrees, log
        >>> from autosynth.catalog import peak_phase_rad
        >>> round(degrees(peak_phase_rad(log(3))), 6)  # sin B = (3 − 1)/(3 + 1)
        30.0
    """
    return math.atan(math.sinh(greatest_loss_np / 2))


def straighten_phase(z0: float, phase_rad: Mapping[float, float]) -> Solution:
    """The Network 13 that makes a phase proportional to frequency at two points, at any slope.

    Args:
        z0: The constant resistance, in ohms.
        phase_rad: The lag to correct, or its departure from any line through the origin, in
            radians, at two frequencies in hertz. If they are an octave apart, this is (75).

    Returns:
        The solution of Network 13.

    Example:
        >>> from autosynth.catalog import straighten_phase
        >>> low, high = straighten_phase(600, {10e3: -0.111, 20e3: 0}).phase_rad([10e3, 20e3])
        >>> round(float(high / (low - 0.111)), 6)
        2.0
    """
    if len(phase_rad) != 2:
        raise CatalogError(f"Give the phase at two frequencies, not {len(phase_rad)}.")
    (f1, b1), (f2, b2) = sorted(phase_rad.items())
    for name, value in (("z0", z0), ("A frequency", f1), ("A frequency", f2)):
        require_positive(name, value)

    def bend(half_lag: float) -> float:
        return (b1 + 2 * math.atan(math.tan(half_lag) * f1 / f2)) / f1 - (b2 + 2 * half_lag) / f2

    half_lag = bisect(bend, 0.0, math.pi / 2)
    if half_lag is None:
        raise CatalogError(
            f"Network 13 can only straighten a phase that is between 0 and "
            f"{math.pi * (1 - f1 / f2):.4g} rad below the line at {f1:g} Hz, and this one is "
            f"{b2 * f1 / f2 - b1:.4g} rad below. Solve Network 14 or 16 for a chosen slope instead."
        )
    return identify(NETWORK_13, {"L11": math.tan(half_lag) / f2 * z0 / math.pi}, z0)


def phase_line(frequency_hz: ArrayLike, phase_rad: ArrayLike) -> tuple[float, float]:
    """The least-squares line b = τω + b0 through a phase: equation (90).

    Args:
        frequency_hz: Two or more frequencies.
        phase_rad: The continuous lag at each, in radians.

    Returns:
        The delay τ in seconds, and the intercept b0 in radians, within ±π. At 0 a waveform keeps
        its shape, at ±π it is inverted, and at ±π/2 it is most distorted.

    Example:
        >>> from math import pi
        >>> from autosynth.catalog import phase_line
        >>> delay_s, intercept_rad = phase_line([1e3, 2e3], [0.5 + 2 * pi, 0.5 + 4 * pi])
        >>> round(delay_s, 9), round(intercept_rad, 9)
        (0.001, 0.5)
    """
    omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float).ravel()
    phase = np.asarray(phase_rad, dtype=float).ravel()
    if len(omega) != len(phase) or len(set(omega)) < 2 or not np.isfinite(omega + phase).all():
        raise CatalogError("Give one finite phase for each of two or more finite frequencies.")
    centred = omega - omega.mean()
    delay = float(centred @ phase / (centred @ centred))
    return delay, math.remainder(phase.mean() - delay * omega.mean(), 2 * math.pi)
